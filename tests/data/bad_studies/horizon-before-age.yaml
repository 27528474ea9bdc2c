format: 1
base: rvs-5000
tank: {age: 45}
horizon: 20
