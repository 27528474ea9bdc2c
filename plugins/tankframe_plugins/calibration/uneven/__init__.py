"""The forecast of a real plate: it wears unevenly, its rate changes, and only a part of it was read.

`law_curves` asks the study's wear law for the course of wear in time. `rates` finds the posterior of the rate and of
its recent change, on a grid. `thinnest` and `deepest_pit` add the places that were and were not read, on the fixed
`draws`; `forecast` is what those two share. `spot_trends` keeps the forecast at or below each measured place's own
trend, and `tables` holds the result.

Every draw is a quantile of a posterior, and no reading gets a weight of its own. That makes the forecast
repeatable and continuous in the readings, and keeps a worse reading from giving a longer life.
"""
