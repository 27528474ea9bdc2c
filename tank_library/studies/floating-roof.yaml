format: 1
source: A floating-roof crude tank in service. The tank, its readings and its settlement are synthetic, and its prior rates illustrative.
preset: api-653
tank:
  base: floating-roof
  assumed:
    - Everything. The tank, its readings and its settlement survey are synthetic.
  commissioned: 2001-06-01
  age: 2026-06-01
  settlement:
    elevations: [128, 133, 136, 134, 132, 133, 132, 128, 124, 115, 105, 92, 77, 72, 67, 65, 65, 67, 68, 69, 71, 77, 85, 96, 109, 118]
horizon: 45
corrosion:
  base: illustrative-lognormal
  bottom: {general: 0}  # the scan's loss in per cent already holds any thinning
readings:
  - ../readings/synthetic-floating-2016.csv
  - {file: ../readings/synthetic-floating-2026.csv, scanned_share: 0.9}
  - {file: ../readings/synthetic-floating-floor.csv, scan_threshold: 0.2, inspected_share: 0.95}
pipeline:
  limit_states:
    - api653-shell
    - {use: api653-bottom, wanted_interval: 15}
    - api653-annular
    - api653-roof
    - api653-nozzle
    - api653-wind
    - api653-settlement
