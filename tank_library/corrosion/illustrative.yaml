format: 1
source: >-
  Illustrative: the papers do not print their statistics. General wear of bottom and roof is back-fitted to
  Table 1 of the design paper.
illustrative: true
shell:
  general: {distribution: normal, mean: 0.01, sd: 0.0027}
  local: {distribution: normal, mean: 0.04, sd: 0.012}
junction:
  general: {distribution: normal, mean: 0.03, sd: 0.01}
bottom:
  general: {distribution: normal, mean: 0.045, sd: 0.0135}
  local: {distribution: normal, mean: 0.22, sd: 0.08}
roof:
  general: {distribution: normal, mean: 0.028, sd: 0.0085}
  local: {distribution: normal, mean: 0.07, sd: 0.025}
