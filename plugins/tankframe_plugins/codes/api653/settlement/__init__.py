"""API 653's rules for settlement."""
