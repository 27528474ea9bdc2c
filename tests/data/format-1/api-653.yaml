format: 1
source: An example that uses the keys of API 653's rules. Its numbers are illustrative.
preset: api-653
tank:
  name: T-653
  diameter: 40 ft
  courses:
    - {height: 8 ft, thickness: 5/16 in, joint: {efficiency: 0.85}}
    - {height: 8 ft, thickness: 1/4 in}
  joints: {standard: api-650-1961, type: butt}
  bottom:
    thickness: 5/16 in
    lining: reinforced
    lined_until: 30
    cathodic_protection: true
    stainless: false
    corrosion_allowance: 1
    last_inspected: 10
    patched_soil_rate: 0.05
    edge_thickness: 6
    edge_width: 40
  annular: {thickness: 8, width: 700, tolerance: 0.3}
  roof: {type: external-floating, thickness: 3/16 in, freeboard: 2 ft}
  pontoons: {thickness: 3/16 in, tolerance: 0.2}
  steel: {grade: A36}
  product: {density: 35 °API, fill_height: 13 ft}
  loads: {wind_speed: 120 mph}
  wind_girders: [{elevation: 15 ft, section_modulus: 15 in^3}]
  nozzles:
    - {name: N1, size: NPS 6, thickness: 0.432 in, tolerance: 0.5, elevation: 0.3, hole: 170, projection: 150,
       pad: {thickness: 8, hole: 172, half_height: 200}}
    - {name: M1, size: DN600, thickness: 10, minimum: 5}
  settlement:
    file: levels.csv
    outliers: [3]
    arcs: [[8, 2], [2, 6]]
    bulges: [{name: centre, depth: 1 in, radius: 4 ft}]
    edges: [{name: north, depth: 1 in, width: 3 ft, weld_angle: 45}]
  age: 20
  history:
    - {at: 20, element: course-1, repair: insert, locations: [E]}
corrosion:
  shell: {general: {distribution: normal, mean: 0.03, sd: 0.01}}
  roof: {general: 0.02, local: 0.04}
  bottom:
    general: {distribution: api-581, side: product, temperature: 120 °F, water_drawn_off: true}
    local: {distribution: api-581, side: soil, temperature: 120 °F, resistivity: 5000, cathodic_protection: to-api-651}
readings:
  - {file: shell.csv, age: 20, unit: in, scanned_share: 0.1, columns: {thickness: [Got]}, elements: {ladder: ignore}, skip_rows: [12]}
  - {file: scan.csv, age: 20, side: soil, scan_threshold: 0.2, inspected_share: 0.95}
pipeline:
  limit_states:
    - api653-shell
    - {use: api653-bottom, wanted_interval: 10}
    - api653-annular
    - api653-roof
    - api653-nozzle
    - api653-wind
    - api653-settlement
horizon: 30
step: 5
