format: 1
source: An RVS-5000 in service. Its history and its two surveys are synthetic, and its prior rates illustrative.
preset: restoration
tank:
  base: rvs-5000
  name: T-104
  assumed:
    - The rolling tolerances and the history. The readings are synthetic.
  product: {density: 860, fill_height: 13.5}
  commissioned: 2004-06-01
  age: 2026-06-01
  history:
    - {at: 2016-06-01, element: bottom, repair: full}
corrosion: {base: illustrative-lognormal}
readings:
  - {file: synthetic-2016.csv, inspected_share: 0.8}
  - {file: synthetic-2026.csv, inspected_share: 0.8}
pipeline:
  probability: exact
horizon: 45
