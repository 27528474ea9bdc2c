"""`assess`: how reliable a tank is, what governs, and what its code says."""
