# A sheet of current sends a beam of wavelength 1 down at 37 degrees. The mean of the field is the beam that is reflected
# and refracted as by a smooth surface, and its variance is the light that the roughness scatters.
title: A beam meets a rough surface of glass
constants:
  sheet: 10*exp(-(x + 1.4)^2 - ((y - 1.9)/0.06)^2)
  ramp: 1 - exp(-t^2)
equation:
  type: maxwell
  level_set: rough - y
  interfaces: [0]
  media: [{epsilon: 1}, {epsilon: 2.25}]
  sources:  # sin(2 pi (t - 0.6 x)), as two products of a shape and a waveform, which run much faster
    - {current: sheet*cos(1.2*pi*x)*ramp*sin(2*pi*t)}
    - {current: -sheet*sin(1.2*pi*x)*ramp*cos(2*pi*t)}
grid: {x: [-3.5, 3.5], y: [-2.5, 2], cells: [168, 108]}
boundary: {all: absorbing}
uncertainty:
  variables:
    rough: {gaussian_field: {deviation: 0.08, correlation_length: 0.4, along: x}}
  method: sobol
  samples: 64
time: {end: 10}
output:
  fields: [Ez]
