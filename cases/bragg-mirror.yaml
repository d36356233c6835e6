# Lengths are in micrometres, so a frequency is 1 over the wavelength in vacuum. docs/reflectance.md explains each part.
title: A Bragg mirror for 1550 nm, with errors in its thicknesses
constants:
  silicon: 3.48^2
  silica: 1.444^2
  z1: 0.111 + d1
  z2: z1 + 0.268 + d2
  z3: z2 + 0.111 + d3
  z4: z3 + 0.268 + d4
  z5: z4 + 0.111 + d5
  z6: z5 + 0.268 + d6
  z7: z6 + 0.111 + d7
equation:
  type: maxwell
  level_set: x
  interfaces: [0, z1, z2, z3, z4, z5, z6, z7]
  media:
    - {epsilon: 1}
    - {epsilon: silicon}
    - {epsilon: silica}
    - {epsilon: silicon}
    - {epsilon: silica}
    - {epsilon: silicon}
    - {epsilon: silica}
    - {epsilon: silicon}
    - {epsilon: silica}
  sources:
    - {plane_wave: exp(-(t - 4)^2)*sin(2*pi*0.65*(t - 4)), from: left}
grid: {x: [-0.1, 1.5], y: [0, 0.1], cells: [160, 2]}
boundary: {left: absorbing, right: absorbing, bottom: periodic, top: periodic}
uncertainty:
  variables:
    d1: {uniform: [-0.008, 0.008]}
    d2: {uniform: [-0.015, 0.015]}
    d3: {uniform: [-0.008, 0.008]}
    d4: {uniform: [-0.015, 0.015]}
    d5: {uniform: [-0.008, 0.008]}
    d6: {uniform: [-0.015, 0.015]}
    d7: {uniform: [-0.008, 0.008]}
  method: sobol
  samples: 256
time: {end: 100}
output:
  spectra: {from: 0.35, to: 0.95, count: 121}
