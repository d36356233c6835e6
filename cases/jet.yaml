# Gas leaves a round hole in a wall at the speed of sound, and at five times the pressure around it. It expands inside a
# barrel-shaped shock, which ends in a Mach disc. y is the radius, and lengths are in the hole's diameter.
# The run ends before the starting vortex reaches the right side, so a longer one needs a longer domain.
title: An underexpanded round jet, with its Mach disc
constants:
  gamma: 1.4
equation: {type: euler, gamma: gamma, tracers: [exhaust]}
grid: {geometry: axisymmetric, x: [0, 7], y: [0, 3], cells: [168, 72]}
initial: {T: 1, p: 1}
boundary:
  all: {type: far-field, T: 1, p: 1}
  left:
    - {type: wall}
    - {where: y < 0.5, T: 1, p: 5, u: sqrt(gamma), exhaust: 1}
  bottom: wall
time: {end: 8, cfl: 0.9}
output: {fields: [mach, rho, p, exhaust]}
