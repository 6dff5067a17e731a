format: 1
title: Every key, function and operator
source: None
parameters:
  τ: 2*half
  half: 0.25
  all: exp(0)*log(1) + sqrt(4)*abs(-1) - floor(1.5) + sin(pi/2)*cos(0) + tan(0) + atan(0)
  rest: sinh(0) + cosh(0)*tanh(0) + min(1, 2, 3)/max(1, 2) + mod(-1, 3) + 2^2 - 2**2
  logic: if(1 < 2 and 2 <= 2 or not 1 > 2, 1 >= 1, 0) + (1 == 1) + (1 != 1)
maps:
  m: {file: map.nc, variable: m}
distributions:
  G: {kind: gamma, shape: 2, mean: τ}
  U: {kind: uniform, from: 0.1, to: τ}
  S: {kind: density, from: 0, to: 1, density: 2*s}
species:
  u:
    label: prey
    units: mg/L
    diffusion: 0.01*m
    reaction: u*(all - u(t - G) - v(t - τ))
    history: steady + 0.01*noise()
    initial: 1 + 0.1*x*y*z
  v: {reaction: v*(u(t - U) - v(t - S)), history: rest/logic}
impulses:
  - {every: 0.4, first: 0.1, until: 0.6, set: {u: u/2}}
  - {at: [0.3], set: {v: v + u}}
domain:
  x: {length: 1, cells: 2, ends: neumann}
  y: {length: 1, cells: 2, ends: periodic}
  z: {length: 1, cells: 2, ends: dirichlet}
  inside: x + y + z < 2
steady: {u: 1, v: 1}
conditions: {short: τ < 1}
time: {end: 1, units: days}
solver:
  {tolerance: 1e-7, step: 0.01, method: explicit, laplacian: stencil, grid: full, precision: double, seed: 7}
output: {every: 0.25, from: 0.5, species: [u], precision: single}
