format: 1
preset: restoration
corrosion: illustrative
tank:
  base: rvs-5001
