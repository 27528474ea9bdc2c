format: 1
source: >-
  API RP 581's base case for a bottom, with every factor at 1, as two open programs give it: 0.05 mm a year on the
  product side and 0.13 on the soil side. The scatter is assumed. It has no rates for the shell or the roof.
bottom:
  general: {distribution: api-581, side: product}
  local: {distribution: api-581, side: soil}
