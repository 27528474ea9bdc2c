"""Many tanks at once: ranking them, and planning them under one budget."""
