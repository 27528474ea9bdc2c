format: 1
base: rvs-5000
pipeline:
  limit_states:
    - use: min-thickness
      fractoin: 0.4
