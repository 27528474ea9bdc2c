format: 1
base: rvs-5000
target: 0.9
target: 0.99
