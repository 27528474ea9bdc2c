format: 1
source: An illustration of what `tankframe fit` writes
wear_law: {use: power-law, exponent: 0.9}
optional_parts: [course-9]
shell:
  general: {distribution: lognormal, mean: 0.03, sd: 0.01}
course-9:
  general: {distribution: lognormal, mean: 0.05, sd: 0.02}
bottom:
  general: {distribution: lognormal, mean: 0.03, sd: 0.01}
  local: {distribution: quantiles, source: An illustration, values: [0.0, 0.02, 0.1, 0.3, 0.9]}
roof:
  general: {distribution: lognormal, mean: 0.02, sd: 0.01}
