format: 1
source: Illustrative, and the same as `illustrative-lognormal`. The study of this name goes by its readings alone.
base: illustrative-lognormal
