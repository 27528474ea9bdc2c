"""The forecast of the papers' plate, for `wear: even`: it thins evenly, at one rate for ever."""
