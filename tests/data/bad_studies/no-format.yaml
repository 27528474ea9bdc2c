preset: restoration
tank: rvs-5000
corrosion: illustrative
