"""Kinds of repair."""
