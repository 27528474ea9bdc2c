"""Ways to update corrosion rates from readings."""
