format: 1
source: The library's RVS-3000, new, over 40 years, with illustrative rates.
base: rvs-5000
tank: {base: rvs-3000}
plate_sizes: [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30]
