format: 1
source: An example that uses every part of format 1. Its numbers are illustrative.
preset: operational
tank:
  base: tank.toml
  name: Резервуар 7
  product: {density: 0.75 t/m^3, fill_height: "5,5 м"}
  commissioned: 2004-06-01
  age: 2026-06-01
  history:
    - {at: 12, element: bottom, repair: partial}
    - {at: 2018-09-01, element: course-1, repair: reinforce, thickness: 1/16 in}
corrosion:
  base: rates.json
  course-2: {general: 0.8 mpy}
readings:
  - {file: readings.csv, inspected_share: 0.5}
pipeline:
  degradation: [{use: power-law, exponent: 0.9}, surface-damage]
  limit_states:
    - {use: hoop-strength, target: 0.999}
    - {use: junction-bending, moment: flexible}
    - {use: min-thickness, minimum: 2 mm}
    - {use: perforation, elements: [bottom]}
  probability: normal-index
  aggregation: product
  calibration: {use: bayesian, survey_sd: 0.15}
  cost:
    use: price-list
    visit: 800
    failure_loss: 50000
    prices: {bottom: {partial: 2500, full: 30000}, roof: {partial: 900, full: 14000}}
  discounting: {use: continuous, interest_rate: 4 %}
  planner: exact
actions:
  - {name: patch, repairs: {bottom: partial}}
  - {name: overhaul, repairs: {roof: partial}, may_renew: {floor: [bottom], top: [roof]}, fee: 500}
budget: {amounts: {0: 20000, 2030: 60000}}
plate_sizes: [4, 6, 8]
horizon: 42
step: 5
target: 0.99
