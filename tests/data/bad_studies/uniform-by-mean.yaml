format: 1
base: rvs-5000
corrosion:
  roof: {general: {distribution: uniform, lower: 0, upper: 1, sd: 1}}
