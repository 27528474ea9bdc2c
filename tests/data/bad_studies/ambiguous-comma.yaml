format: 1
base: rvs-5000
tank:
  steel:
    design_strength: 23,600 psi
