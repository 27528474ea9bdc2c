"""The verdict on a tank with readings: whether it is fit, when to look again, and what to mend."""
