"""Discounting rules."""
