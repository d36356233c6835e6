title: The cavity with three random interfaces, driven from rest by a current
equation:
  type: maxwell
  level_set: 0.75*x^2 + 12*(y - 0.5)^2 - 1.5
  interfaces: [inner, middle, outer]
  media:
    - {mu: 1, epsilon: 1}
    - {mu: 2, epsilon: 2}
    - {mu: 3, epsilon: 3}
    - {mu: 4, epsilon: 4}
  sources:
    - current: ((x + 2)*(x - 2)*y*(y - 1))*(4*sin(pi*t/1.5)^2)
grid: {x: [-2, 2], y: [0, 1], cells: [200, 100]}
initial: {Ez: 0}
boundary: {all: wall}
uncertainty:
  variables:
    inner: {uniform: [-1, -0.5]}
    middle: {uniform: [-0.4, 1.4]}
    outer: {uniform: [1.5, 2]}
  method: multilevel
  tolerance: 1e-3
time: {end: 1.5}
output:
  fields: [Ez]
  probes: [[-0.8, 0.2], [0, 0.75], [-1.2, 0.8], [1.2, 0.5], [0.4, 0.4]]
