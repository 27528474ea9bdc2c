"""Results in words, for terminals and pages alike."""
