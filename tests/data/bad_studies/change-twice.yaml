format: 1
base: rvs-5000
corrosion:
  changes:
    - {at: 12, elements: [shell], factor: 3}
    - {at: 12, elements: [course-2], factor: 2}
