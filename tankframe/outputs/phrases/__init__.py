"""The old home of two functions that one test still imports."""
