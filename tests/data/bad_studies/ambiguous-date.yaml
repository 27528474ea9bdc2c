format: 1
base: rvs-5000
tank: {commissioned: 03/04/2020}
