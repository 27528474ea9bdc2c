format: 1
source: The library's API 650 tank at the age of its report, with that report's stresses and illustrative rates.
preset: api-653
tank: {base: api-650, commissioned: 2007-08-07, age: 6}
corrosion: {base: illustrative}
pipeline:
  limit_states:
    - use: api653-shell
      joint_efficiency: 0.7
      allowable_stress: [23600 psi, 23600 psi, 26000 psi, 26000 psi, 26000 psi]
    - api653-bottom
    - api653-annular
    - api653-roof
    - api653-nozzle
    - api653-wind
    - api653-settlement
