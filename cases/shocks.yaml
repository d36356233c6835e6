# For benchmarks. A disc of moving gas covers a quarter of the box and drives a shock into the gas at rest around it,
# which is uniform. The run is short, so that these shares stay about the same on any fine grid.
title: A shock running into uniform gas
equation: {type: euler}
grid: {x: [0, 1], y: [0, 1], cells: [512, 512]}
initial:
  - {rho: 1, p: 1}
  - where: (x - 0.5)^2 + (y - 0.5)^2 < 0.08
    rho: 4 + sin(14*pi*x)*cos(10*pi*y)
    u: 0.5*sin(8*pi*y)
    v: 0.5*sin(10*pi*x)
    p: 10 + 2*cos(12*pi*(x - y))
boundary: {all: periodic}
time: {end: 0.01}
