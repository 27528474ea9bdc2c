format: 1
name: T-260
source: A synthetic crude oil tank of 260 ft with an external floating roof. It was made up as an example, and is no real tank.
assumed:
  - Everything. The tank is synthetic.
diameter: 260 ft
courses:
  - {height: 8 ft, thickness: 1 in}
  - {height: 8 ft, thickness: 0.8125 in}
  - {height: 8 ft, thickness: 0.625 in}
  - {height: 8 ft, thickness: 0.5625 in, grade: A36}
  - {height: 8 ft, thickness: 0.4375 in, grade: A36}
  - {height: 8 ft, thickness: 0.4375 in, grade: A36}
steel: {grade: A573-70, design_strength: 42000 psi}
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
product: {density: 0.87 SG, fill_height: 43 ft}
loads: {wind_speed: 110 mph}
