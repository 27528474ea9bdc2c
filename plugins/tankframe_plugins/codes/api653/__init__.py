"""API 653, with the rules of API 650 that it refers to."""

MODULES = (
    "shell.grades",
    "shell.joints",
    "shell.limit_state",
    "bottom.limit_state",
    "bottom.annular",
    "bottom.safeguards",
    "roof",
    "nozzles",
    "wind",
    "settlement.survey",
    "settlement.limit_state",
    "preset",
)
