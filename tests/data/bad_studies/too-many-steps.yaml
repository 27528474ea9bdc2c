format: 1
base: rvs-5000
step: 1e-9
