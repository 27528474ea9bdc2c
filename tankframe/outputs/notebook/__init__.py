"""Studies and results in a notebook: short summaries, and tables of numbers."""
