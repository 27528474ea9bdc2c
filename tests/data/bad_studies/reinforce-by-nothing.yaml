format: 1
base: rvs-5000
tank:
  history:
    - {at: 0, element: roof, repair: reinforce}
