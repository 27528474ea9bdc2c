# A tankframe study. Check it with `tankframe validate`, and run it with `tankframe assess`.
# A bare number has the unit in the comment. Any quantity may carry its own: 0.375 in, 52 ft, 2 mpy.
format: 1

# The methods. `tankframe plugins list` shows the presets; keys under `pipeline` below override this one's.
preset: recommended

tank:                                  # an RVS-5000 with assumed plates: replace it with yours
  name: My tank
  diameter: 20.92                      # m
  courses:                             # from the bottom up: m, mm, and the minus rolling tolerance in mm
    - {height: 1.49, thickness: 12, tolerance: 0.8}
    - {height: 1.49, thickness: 10, tolerance: 0.8}
    - {height: 1.49, thickness: 8, tolerance: 0.8}
    - {height: 1.49, thickness: 8, tolerance: 0.8}
    - {height: 1.49, thickness: 7, tolerance: 0.6}
    - {height: 1.49, thickness: 7, tolerance: 0.6}
    - {height: 1.49, thickness: 6, tolerance: 0.6}
    - {height: 1.49, thickness: 6, tolerance: 0.6}
    - {height: 1.49, thickness: 6, tolerance: 0.6}
    - {height: 1.49, thickness: 6, tolerance: 0.6}
  bottom: {thickness: 8, tolerance: 0.8}
  roof: {thickness: 5, tolerance: 0.5}
  steel: {design_strength: 230}        # MPa
  product:
    density: 900                       # kg/m³
    fill_height: 14.2                  # m
  loads:                               # design values, in kPa
    overpressure: 2
    vacuum: 0.25
    snow: 0
    wind: 0
    cycles_per_year: 60
  age: 0                               # years in service
  # commissioned: 2004-06-01           # lets `age` and `at` be dates
  # history:                           # repairs so far: full, partial, cracks or reinforce
  #   - {at: 12, element: bottom, repair: partial}

# readings:                            # an inspector's files; `tankframe init --from FILE` drafts a study from them
#   - ut.xlsx                          # `tankframe template` writes a blank workbook for the crew

# A tank with no readings needs rates. If you add readings, delete this section, or leave only rates of your own in it.
corrosion:                             # mm/yr; `general` thins the plate, `local` pits it
  base: illustrative                   # not measured: override its rates with your own
  # bottom:
  #   general: {distribution: lognormal, mean: 0.045, sd: 0.0135}
  #   local: {distribution: lognormal, mean: 0.22, sd: 0.08}

# pipeline:
#   cost: {use: replacement-value, failure_loss: 50000}   # what a failure costs; else the tank's value

# horizon: 60                          # the service age at which it ends; else 40, or the age plus 20 if later
step: 1                                # years
# The safe life is at a reliability of 0.99, unless you give a `target`. With readings, the work list then holds it too,
# which takes more inspections than the code and the chance of a leak call for.
