format: 1
base: rvs-5000
pipeline:
  limit_states: [buckling, buckling]
