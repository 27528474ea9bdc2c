format: 1
base: rvs-5000
tank:
  roof: {type: non}
