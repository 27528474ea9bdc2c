format: 1
name: RVS-400
source: >-
  Diameter and height from a tank maker's table of RVS sizes. The thicknesses are not as built: they are
  from `tankframe design`, with plates of 4 to 30 mm and the illustrative rates.
assumed:
  - The plates, which are from tankframe's own design and not from a drawing.
  - Equal courses, a fill of 95 %, no rolling tolerance, and the steel, product and loads of RVS-5000.
diameter: 8.53
courses:
  - {height: 1.5, thickness: 5}
  - {height: 1.5, thickness: 4}
  - {height: 1.5, thickness: 4}
  - {height: 1.5, thickness: 4}
  - {height: 1.5, thickness: 4}
bottom: {thickness: 7}
roof: {thickness: 5}
steel: {design_strength: 230}
product: {density: 900, fill_height: 7.1}
loads: {overpressure: 2, vacuum: 0.25, cycles_per_year: 60}
