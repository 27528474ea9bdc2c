"""Probability methods."""
