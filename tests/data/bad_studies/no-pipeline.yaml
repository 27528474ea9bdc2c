format: 1
tank: rvs-5000
corrosion: illustrative
