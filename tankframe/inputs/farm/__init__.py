"""From files, folders and registers to the tanks of a farm."""
