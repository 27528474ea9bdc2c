format: 1
name: RVS-5000
source: The standard 5,000 m³ tank that the papers on restoration, design and surveys work through.
assumed:
  - The rolling tolerances. The papers give no snow or wind, so there is none.
diameter: 20.92
courses:
  - {height: 1.49, thickness: 10, tolerance: 0.8}
  - {height: 1.49, thickness: 7, tolerance: 0.6}
  - {height: 1.49, thickness: 7, tolerance: 0.6}
  - {height: 1.49, thickness: 6, tolerance: 0.6}
  - {height: 1.49, thickness: 5, tolerance: 0.5}
  - {height: 1.49, thickness: 5, tolerance: 0.5}
  - {height: 1.49, thickness: 4, tolerance: 0.4}
  - {height: 1.49, thickness: 4, tolerance: 0.4}
  - {height: 1.49, thickness: 4, tolerance: 0.4}
  - {height: 1.49, thickness: 4, tolerance: 0.4}
bottom: {thickness: 5, tolerance: 0.5}
roof: {thickness: 3, tolerance: 0.22}
steel: {design_strength: 230}
product: {density: 900, fill_height: 14.2}
loads: {overpressure: 2, vacuum: 0.25, cycles_per_year: 60}
