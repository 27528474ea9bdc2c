format: 1
base: rvs-5000
tank:
  product: {density: 0.9}
