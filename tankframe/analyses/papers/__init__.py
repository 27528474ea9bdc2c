"""`papers`: what the five source papers publish, beside our results."""
