# The solution depends on the radius alone, so a fine run in 1D with grid.geometry: cylindrical is its reference.
# A cell that the circle cuts takes its share of each state, which keeps the circle from being a staircase.
title: Toro's cylindrical explosion
constants:
  r: sqrt(x^2 + y^2)
  inside: max(0, min(1, 0.5 + (0.4 - r)/h))
equation: {type: euler}
grid: {x: [-1, 1], y: [-1, 1], cells: [200, 200]}
initial:
  rho: 0.125 + 0.875*inside
  p: 0.1 + 0.9*inside
boundary: {all: outflow}
time: {end: 0.25}
