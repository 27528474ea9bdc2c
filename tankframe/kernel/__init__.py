"""Tanks, clocks, variables, checks, and the hooks with their records. It works in N, mm, MPa and years."""
