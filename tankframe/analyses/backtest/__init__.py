"""`backtest`: how well earlier surveys foretold later ones."""
