"""The tank, its wear and its checks, in N, mm, MPa and years."""
