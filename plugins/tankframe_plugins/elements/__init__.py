"""More elements of a tank."""
