# Nguyen, Table 5-1, on the grid and with the rules that give its figures. random-interfaces is the same cavity
# with better ones.
title: Three random interfaces, as published
equation:
  type: maxwell
  averaging: false
  level_set: 0.75*x^2 + 12*(y - 0.5)^2 - 1.5
  interfaces: [inner, middle, outer]
  media:
    - {mu: 1, epsilon: 1}
    - {mu: 2, epsilon: 2}
    - {mu: 3, epsilon: 3}
    - {mu: 4, epsilon: 4}
grid: {x: [-2, 2], y: [0, 1], cells: [160, 40]}
initial: {Ez: (x + 2)*(x - 2)*y*(y - 1)}
boundary: {all: wall}
uncertainty:
  variables:
    inner: {uniform: [-1, -0.5]}
    middle: {uniform: [-0.4, 1.4]}
    outer: {uniform: [1.5, 2]}
  method: chaos
  degree: 5
  basis: tensor
  projection: direct
time: {end: 1.5, dt: 0.0025}
output:
  probes: [[-0.8, 0.2], [0, 0.75], [-1.2, 0.8], [1.2, 0.5], [0.4, 0.4]]
