"""The problems that planners solve, and the evaluators that price and check their answers."""
