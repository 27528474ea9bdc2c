"""From a study to results."""

# The analyses that come through the hook `analysis`, by their folders. The help lists them without loading a plugin.
HOOKED = {"backtest": "How well the earlier surveys foretold each later one."}
