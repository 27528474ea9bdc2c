"""API 653's rules for the shell."""
