format: 1
source: >-
  Illustrative: the means and standard deviations of `illustrative`, with lognormal laws,
  whose upper tails are heavier.
illustrative: true
shell:
  general: {distribution: lognormal, mean: 0.01, sd: 0.0027}
  local: {distribution: lognormal, mean: 0.04, sd: 0.012}
junction:
  general: {distribution: lognormal, mean: 0.03, sd: 0.01}
bottom:
  general: {distribution: lognormal, mean: 0.045, sd: 0.0135}
  local: {distribution: lognormal, mean: 0.22, sd: 0.08}
roof:
  general: {distribution: lognormal, mean: 0.028, sd: 0.0085}
  local: {distribution: lognormal, mean: 0.07, sd: 0.025}
