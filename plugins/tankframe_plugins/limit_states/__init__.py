"""Limit states."""
