format: 1
name: RVS-20000
source: >-
  Diameter and height from a tank maker's table of RVS sizes. The thicknesses are not as built: they are
  from `tankframe design`, with plates of 4 to 30 mm and the illustrative rates.
assumed:
  - The plates, which are from tankframe's own design and not from a drawing.
  - Equal courses, a fill of 95 %, no rolling tolerance, and the steel, product and loads of RVS-5000.
diameter: 39.9
courses:
  - {height: 1.4917, thickness: 23}
  - {height: 1.4917, thickness: 15}
  - {height: 1.4917, thickness: 13}
  - {height: 1.4917, thickness: 12}
  - {height: 1.4917, thickness: 11}
  - {height: 1.4917, thickness: 10}
  - {height: 1.4917, thickness: 8}
  - {height: 1.4917, thickness: 7}
  - {height: 1.4917, thickness: 6}
  - {height: 1.4917, thickness: 6}
  - {height: 1.4917, thickness: 6}
  - {height: 1.4917, thickness: 6}
bottom: {thickness: 7}
roof: {thickness: 5}
steel: {design_strength: 230}
product: {density: 900, fill_height: 17.0}
loads: {overpressure: 2, vacuum: 0.25, cycles_per_year: 60}
