format: 1
base: rvs-5000
tank:
	age: 3
