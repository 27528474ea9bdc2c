format: 1
base: rvs-5000
tank: !!python/object/apply:builtins.print [hello]
