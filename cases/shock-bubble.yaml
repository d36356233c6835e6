# After Haas and Sturtevant's experiment with a cylinder of helium in air. The bubble here has helium's density but
# air's gamma, since the gas has only one. The bottom is the plane of symmetry, and lengths are in the bubble's radius.
title: A Mach 1.22 shock rolls up a light bubble
constants:
  gamma: 1.4
  mach: 1.22
  compression: (gamma + 1)*mach^2/((gamma - 1)*mach^2 + 2)
  inside: (1 + tanh((1 - sqrt(x^2 + y^2))/h))/2
equation: {type: euler, gamma: gamma, tracers: [helium]}
grid: {x: [-2, 7], y: [0, 1.8], cells: [360, 72]}
initial:
  - {rho: 1 - 0.862*inside, p: 1/gamma, helium: 0.138*inside/(1 - 0.862*inside)}
  - where: x < -1.5
    <<: &behind {rho: compression, u: mach*(1 - 1/compression), p: 2*(mach^2 - 1)/(gamma + 1) + 1/gamma}
boundary:
  left: {type: far-field, <<: *behind}
  right: outflow
  bottom: symmetry
  top: wall
time: {end: 8, cfl: 0.9}
output: {fields: [rho, helium, vorticity]}
