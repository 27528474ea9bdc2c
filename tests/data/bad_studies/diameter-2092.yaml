format: 1
base: rvs-5000
tank: {diameter: 2092}
