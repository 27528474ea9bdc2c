"""Wear laws and strength factor models."""
