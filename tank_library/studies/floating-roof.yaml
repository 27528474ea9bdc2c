format: 1
source: A floating-roof crude tank in service. The tank, its readings and its settlement are synthetic.
preset: api-653
tank:
  name: T-260
  diameter: 260 ft
  courses:
    - {height: 8 ft, thickness: 1 in}
    - {height: 8 ft, thickness: 0.8125 in}
    - {height: 8 ft, thickness: 0.625 in}
    - {height: 8 ft, thickness: 0.5625 in, grade: A36}
    - {height: 8 ft, thickness: 0.4375 in, grade: A36}
    - {height: 8 ft, thickness: 0.4375 in, grade: A36}
  steel: {grade: A573-70}
  joints: {standard: api-650-1980}
  bottom: {thickness: 0.3125 in}
  annular: {thickness: 0.5 in, width: 36 in}
  roof: {type: external-floating, thickness: 3/16 in, freeboard: 3 ft}
  pontoons: {thickness: 0.25 in}
  nozzles:
    - {name: N1, size: NPS 24, thickness: 0.5 in, elevation: 2.5 ft}
    - {name: N2, size: NPS 6, thickness: 0.432 in, elevation: 1 ft}
    - {name: manway M1, size: NPS 30, thickness: 0.5 in, elevation: 3 ft}
  wind_girders:
    - {elevation: 44.5 ft, section_modulus: 350 in^3}
    - {elevation: 33 ft, section_modulus: 90 in^3}
  product: {density: 0.87 SG, fill_height: 41 ft}
  loads: {wind_speed: 110 mph}
  assumed:
    - Everything. The tank, its readings and its settlement survey are synthetic.
  commissioned: 2001-06-01
  age: 2026-06-01
  settlement:
    elevations: [128, 133, 136, 134, 132, 133, 132, 128, 124, 115, 105, 92, 77, 72, 67, 65, 65, 67, 68, 69, 71, 77, 85, 96, 109, 118]
horizon: 45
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
  aggregation: product  # many parts of like risk, so the weakest alone would overstate the life
