"""`plan`: the problem that planners solve, and the evaluator that prices and checks their answers."""
