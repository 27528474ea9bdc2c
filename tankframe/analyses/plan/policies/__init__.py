"""Plans that wait for what surveys find: their problem, their simulation and their decision tables."""
