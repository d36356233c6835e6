# Daru and Tenaud's problem at a Reynolds number of 200; the top is the tube's plane of symmetry. The shock comes back
# from the right wall and lifts the boundary layer into vortices.
title: A reflected shock meets its boundary layer (Daru and Tenaud)
constants:
  gamma: 1.4
equation: {type: euler, gamma: gamma, viscosity: 1/200, prandtl: 0.73}
grid: {x: [0, 1], y: [0, 0.5], cells: [200, 100]}
initial:
  - {rho: 120, p: 120/gamma}
  - {where: x > 0.5, rho: 1.2, p: 1.2/gamma}
boundary: {all: no-slip, top: symmetry}
scheme: {flux: hllc}
time: {end: 1, cfl: 0.9}
