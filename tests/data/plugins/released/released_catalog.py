"""A catalog of actions. Use it with `actions: released-catalog`."""

from tankframe.api import Catalog, hookimpl


@hookimpl
def tankframe_catalog():
    yield Catalog(
        name="released-catalog",
        summary="What our contractor offers.",
        source="Say where it comes from",
        actions=[
            {"name": "patch", "repairs": {"bottom": "partial", "roof": "partial"}, "fee": 300},
            {"name": "new-bottom", "repairs": {"bottom": "full", "junction": "full"}},
            {"name": "new-roof", "repairs": {"roof": "full"}},
            {"name": "band", "repairs": {"course-1": "reinforce"}, "thickness": 2},
        ],
    )
