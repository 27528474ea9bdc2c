"""Text as people and spreadsheets write it: numbers, units, dates and tables."""
