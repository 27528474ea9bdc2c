format: 1
base: rvs-5000
tank:
  product: {fill_height: 14,2 m}
