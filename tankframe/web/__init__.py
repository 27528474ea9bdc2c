"""The local page: a thin door onto the functions that the commands use."""
