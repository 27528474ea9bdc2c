"""From a tank's readings to its own corrosion rates."""
