format: 1
base: rvs-5000
tank:
  roof: {type: none}
  age: 20
  history:
    - {at: 10, element: roof, repair: full}
