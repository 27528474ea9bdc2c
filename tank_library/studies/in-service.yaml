format: 1
source: An RVS-5000 in service. Its plates are assumed, and its history and two surveys synthetic.
preset: recommended
tank:
  base: rvs-5000
  name: T-104
  assumed:
    - Its plates and history. The readings are synthetic.
  # Thicker than the papers', so that the shell passes reduced-height buckling with room.
  courses:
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
  product: {density: 860, fill_height: 13.5}
  commissioned: 2004-06-01
  age: 2026-06-01
  history:
    - {at: 2016-06-01, element: bottom, repair: partial}
readings:
  - {file: ../readings/synthetic-2016.csv, inspected_share: 0.8}
  - {file: ../readings/synthetic-2026.csv, inspected_share: 0.8}
