title: Distributed delays over windows
distributions:
  W: {kind: uniform, from: 0.5, to: 2.5}
  S: {kind: density, from: 0, to: 2, density: s/2}
species:
  u: {diffusion: 0.05, reaction: u*(1.5 - u(t - W) - 0.5*u(t - S)), history: 0.5 + 0.2*x}
domain:
  x: {length: 1, cells: 3}
time: {end: 2}
output: {every: 0.5}
