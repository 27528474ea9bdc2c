"""The lengths in which the API codes are written, in mm."""

INCH = 25.4
FOOT = 304.8
