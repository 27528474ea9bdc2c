format: 1
name: API 650 tank
source: >-
  The shell of tank T-6105 in a 2013 API 653 inspection report, in the public records of San Joaquin County,
  California. Transcribed by a model.
assumed:
  - The bottom, the roof and the design strength, and 5 in more on the top course so that it holds the report's 40 ft.
diameter: 52 ft
courses:
  - {height: 95 in, thickness: 0.375 in}
  - {height: 95 in, thickness: 0.375 in}
  - {height: 95 in, thickness: 0.25 in}
  - {height: 95 in, thickness: 0.25 in}
  - {height: 100 in, thickness: 0.25 in}
bottom: {thickness: 0.25 in}
roof: {thickness: 3/16 in}
steel: {design_strength: 30000 psi}
product: {density: 1000, fill_height: 40 ft}
