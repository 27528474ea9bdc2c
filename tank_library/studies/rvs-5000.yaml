format: 1
source: The papers' 5,000 m³ tank, new, over 40 years, with illustrative rates.
preset: restoration
tank: {base: rvs-5000}
corrosion: {base: illustrative}
step: 1
target: 0.99
