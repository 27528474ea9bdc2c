format: 1
base: rvs-5000
tank:
  age: 20
  history:
    - {at: 10, element: bottom, repair: lining, life: 15, facter: 0.4}
