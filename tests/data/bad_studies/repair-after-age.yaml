format: 1
base: rvs-5000
tank:
  age: 10
  history:
    - {at: 12, element: roof, repair: full}
