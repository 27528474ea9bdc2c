"""Laws that a study may name wherever a distribution can stand."""
