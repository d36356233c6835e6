# A point explosion in cold gas, on the half x > 0 of a sphere; y is the distance from the axis. With this energy the
# exact shock is at a radius of t^0.4, with a density of 6 behind it. The corner cell holds this half's share.
title: Sedov's spherical blast, on an axisymmetric grid
constants:
  gamma: 1.4
  energy: 0.851072
equation: {type: euler, gamma: gamma}
grid: {geometry: axisymmetric, x: [0, 1.2], y: [0, 1.2], cells: [64, 64]}
initial:
  - {rho: 1, p: 1e-5}
  - {where: x < h and y < h, rho: 1, p: (gamma - 1)*energy/(2*pi*h^3)}
boundary: {all: outflow, left: symmetry, bottom: wall}
scheme: {flux: hllc}
time: {end: 1}
