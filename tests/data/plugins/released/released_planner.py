"""A planner. Use it with `planner: released-planner`."""

from tankframe.api import Schedule, SchedulePlanner, hookimpl


def plan(problem):
    """Give the actions by control point. tankframe prices them, and checks target and budget."""
    visits, evaluator = {}, problem.evaluator

    def left_after(point, action):
        curve = evaluator.tank_curve(visits | {point: (action,)})
        return curve[1, point]

    for point in range(len(problem.times) - 1):
        # Act early, so that two needs do not fall on one control point.
        if evaluator.tank_curve(visits)[1, point] > problem.limit / 2:
            visits[point] = (min(problem.actions, key=lambda action: left_after(point, action)),)
    return Schedule(visits)


@hookimpl
def tankframe_planner():
    yield SchedulePlanner(
        name="released-planner",
        summary="At half the allowed failure probability, take the action that lowers it most.",
        source="Say where the rule comes from",
        function=plan,
    )
