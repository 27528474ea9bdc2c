"""API 653's rules for the bottom and the annular plate."""
