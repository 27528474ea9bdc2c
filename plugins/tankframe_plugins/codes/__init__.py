"""Inspection codes, each whole in a folder of its own."""
