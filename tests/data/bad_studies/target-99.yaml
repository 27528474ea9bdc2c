format: 1
base: rvs-5000
target: 99
