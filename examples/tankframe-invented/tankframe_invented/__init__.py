"""An example of a package of plugins. Its code and its gauge are invented: never judge a real tank by them."""

from tankframe_invented.gauge import tankframe_reader
from tankframe_invented.itc import tankframe_limit_state, tankframe_preset
from tankframe_invented.metal_loss import tankframe_analysis, tankframe_section

__all__ = ["tankframe_analysis", "tankframe_limit_state", "tankframe_preset", "tankframe_reader", "tankframe_section"]
