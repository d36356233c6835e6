# Lengths are in metres, and the unit of time is the 3.34 ns that light takes for one. So the frequency 1 is 300 MHz,
# and the conductivity is 376.7 ohms times that in S/m: here about 5 mS/m.
title: Ground radar over a void of uncertain depth and size in lossy soil
constants: {s: pi*(t - 1.5)}
equation:
  type: maxwell
  level_set: max(y, radius - sqrt(x^2 + (y + depth)^2))
  interfaces: [0]
  media: [{epsilon: soil, conductivity: 2}, {epsilon: 1}]
  sources:
    - {at: [-0.2, 0.05], current: (1 - 2*s^2)*exp(-s^2)}
grid: {x: [-1, 1], y: [-1.3, 0.3], cells: [150, 120]}
boundary: {all: absorbing}
uncertainty:
  variables:
    depth: {uniform: [0.65, 0.75]}
    radius: {uniform: [0.15, 0.25]}
    soil: {uniform: [5.5, 6.5]}
  method: sobol
  samples: 64
time: {end: 6}
output:
  every: 1
  fields: [Ez]
  probes: [[0.2, 0.05]]
  probe_every: 0.02
