# Dry air in SI units. The atmosphere has one potential temperature, theta, except in a bubble that is 2 K warmer.
# The entropy is a function of theta alone, so it shows the bubble and hides the atmosphere's layering.
title: A warm bubble rises through an atmosphere at rest
constants:
  g: 9.81
  R: 287
  cp: 3.5*R
  r: sqrt(x^2 + (y - 2000)^2)/2000
  theta: 300 + if(r < 1, 2*cos(pi*r/2)^2, 0)
  exner: 1 - g*y/(300*cp)
equation: {type: euler, gas_constant: R, gravity: [0, -g]}
grid: {x: [-5000, 5000], y: [0, 10000], cells: [100, 100]}
initial: {T: theta*exner, p: 1e5*exner^3.5}
boundary: {all: wall}
scheme: {flux: hllc}
time: {end: 900, cfl: 0.9}
output: {fields: [entropy, T, u, v]}
