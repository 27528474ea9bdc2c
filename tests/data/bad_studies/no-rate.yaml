format: 1
preset: restoration
tank: rvs-5000
corrosion:
  shell: {general: 0.01}
  bottom: {general: 0.01, local: 0.1}
  roof: {general: 0.01}
