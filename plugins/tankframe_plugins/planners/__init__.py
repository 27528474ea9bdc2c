"""Planners of schedules and of plate sizes."""
