"""Labels and their values, on cover sheets and in title blocks."""
