"""The command line: it calls the Python API and prints."""
