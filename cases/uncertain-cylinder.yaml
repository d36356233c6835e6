title: A glass cylinder whose radius is uncertain by 3%
equation:
  type: maxwell
  level_set: sqrt(x^2 + y^2)
  interfaces: [radius]
  media: [{epsilon: 4}, {epsilon: 1}]
  sources:
    - {plane_wave: exp(-(t/0.8 - 4)^2)*sin(2*pi*0.7*(t - 3.2)), from: left}
grid: {x: [-0.8, 0.8], y: [-0.6, 0.6], cells: [64, 48]}
boundary: {all: absorbing}
uncertainty:
  variables:
    radius: {normal: [0.4, 0.012], within: [0.36, 0.44]}
  method: sobol
  samples: 64
time: {end: 40}
output:
  fields: [Ez]
  probes: [[-0.6, 0], [0.6, 0]]
  spectra: {from: 0.4, to: 1, count: 61}
