# A seed for the fuzzer, with every kind of random input.
equation: {type: euler, gamma: g}
grid: {x: [0, 1], y: [0, 2], cells: [8, 8]}
initial: {rho: d*exp(rough), u: a, p: 1 + wavy^2}
boundary: {all: wall, left: periodic, right: periodic}
uncertainty:
  variables:
    rough: {gaussian_field: {deviation: 0.1, correlation_length: 0.1, along: x}}
    g: {normal: [1.4, 0.1], within: [1.1, inf]}
    d: {lognormal: [0, 0.2]}
    wavy: {gaussian_field: {deviation: 2, correlation_length: 0.2, along: y}}
    a: {uniform: [-1, 1]}
time: {end: 0.1}
