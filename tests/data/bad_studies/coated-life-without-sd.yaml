format: 1
base: rvs-5000
pipeline:
  degradation:
    - {use: coated, life: {distribution: lognormal, mean: 8}}
