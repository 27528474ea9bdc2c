format: 1
base: rvs-5000
tank: {commissioned: 2010-01-01}
corrosion:
  changes:
    - {at: 2005-06-01, elements: [bottom], factor: 3}
