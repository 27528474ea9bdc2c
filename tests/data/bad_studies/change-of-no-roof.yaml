format: 1
base: rvs-5000
tank:
  roof: {type: none}
corrosion:
  changes:
    - {at: 12, elements: [roof], factor: 3}
