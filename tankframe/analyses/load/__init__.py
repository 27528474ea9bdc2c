"""`load_study`: from validated input to a study that is ready to run."""
