format: 1
source: >-
  A real external inspection report of 2021, transcribed by a model. Each course has the one thickness that the report
  calculates with. Course 1 is below t_min at the report's fill.
preset: api-653
tank:
  name: Report tank
  assumed: [The bottom and the roof.]
  diameter: 60 ft
  age: 67.61
  courses:
    - {height: 90 in, thickness: 0.281 in}
    - {height: 90.5 in, thickness: 0.281 in}
    - {height: 89 in, thickness: 0.281 in}
    - {height: 90 in, thickness: 0.312 in}
  bottom: {thickness: 0.25 in}
  roof: {thickness: 3/16 in}
  # The report does not print its modulus; this one gives its settlement limits.
  steel: {grade: unknown, elastic_modulus: 29000 ksi}
  joints: {standard: unknown, type: butt}
  product: {density: 1100, fill_height: 29 ft}
  settlement:
    elevations: [-0.24 in, -0.24 in, -0.12 in, -0.12 in, -0.12 in, 0, 0, 0]
horizon: 90
readings:
  - {file: report-tank.csv}
