format: 1
base: rvs-5000
corrosion:
  changes:
    - {at: 2020-06-01, elements: [bottom], factor: 3}
