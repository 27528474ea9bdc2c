format: 1
base: rvs-5000
pipeline:
  degradation:
    - {use: gamma-process, jump: {distribution: normal, mean: 0.2, sd: 0.1}}
