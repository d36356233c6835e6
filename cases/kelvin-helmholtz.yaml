# A dense stream slides between two light ones. Noise starts the billows, and another grid.seed gives other ones.
title: Kelvin-Helmholtz billows stir a dye
constants:
  thickness: 0.01
  stream: (1 + tanh((0.25 - abs(y))/thickness))/2
equation: {type: euler, tracers: [dye]}
grid: {x: [0, 1], y: [-0.5, 0.5], cells: [160, 160]}
initial:
  rho: 1 + stream
  u: stream - 0.5
  v: 0.02*noise()
  p: 2.5
  dye: stream
boundary: {all: periodic}
time: {end: 1.5, cfl: 0.9}
output: {fields: [dye, rho, vorticity]}
