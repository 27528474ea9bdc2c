format: 1
base: rvs-5000
corrosion:
  changes:
    - {at: 12, elements: [botom], factor: 3}
