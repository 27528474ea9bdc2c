"""From an inspector's spreadsheet to readings in mm."""
