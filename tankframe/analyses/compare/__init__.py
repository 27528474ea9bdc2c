"""`compare`: rules, presets, planners or values side by side."""
