"""From a study to results."""
