"""The forecast of a real plate: it wears unevenly, its rate changes, and each survey covered only a part of it.

It reads the plate's record by place. `levels` takes the mean loss and the scatter from a record of thicknesses, and
`searches` what was and was not seen from one of pits. `law` asks the study's wear law for the course of wear, and
`rates` finds the posterior of the rate and of its recent change, on a grid. `thinnest` and `deepest_pit` add the places
that were and were not read, on the fixed `draws`; `forecast` is what those two share. `trends` keeps the forecast at or
below each measured place's own trend, and `tables` holds the result.

Every draw is a quantile of a posterior, which makes the forecast repeatable and continuous in the readings.
"""
