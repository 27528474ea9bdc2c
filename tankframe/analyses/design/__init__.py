"""`design`: the plates of a new tank."""
