"""API 653, with the rules of API 650 that it refers to.

The rules come from inspection reports and secondary sources, and not from the standards' own texts. docs/api653-*.md
say what each was checked against.
"""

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
