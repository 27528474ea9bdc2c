format: 1
base: rvs-5000
corrosion:
  course-11: {general: 0.1}
