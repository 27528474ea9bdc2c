format: 1
source: Illustrative, for a crude tank with a floating roof. The study of this name goes by its readings alone.
illustrative: true
shell:
  general: {distribution: lognormal, mean: 0.04, sd: 0.015}
bottom:
  general: 0  # the scan's loss in per cent already holds any thinning
  local: {distribution: lognormal, mean: 0.13, sd: 0.04}
annular:
  general: {distribution: lognormal, mean: 0.05, sd: 0.015}
  local: {distribution: lognormal, mean: 0.04, sd: 0.012}
roof:
  general: {distribution: lognormal, mean: 0.028, sd: 0.0085}
  local: {distribution: lognormal, mean: 0.03, sd: 0.008}
