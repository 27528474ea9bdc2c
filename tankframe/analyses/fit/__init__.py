"""Corrosion statistics from many tanks' readings.

`plates` reads each tank's surveys, and `series` sets them against the wear law, with the errors that they share.
`population` is the model of a farm's rates, whose posterior `sampling` finds. `laws` sums that up for one part, and
`options` fits the wear law's own options.
"""
