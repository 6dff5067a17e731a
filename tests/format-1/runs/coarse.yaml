title: A run that ends on a coarse grid
species:
  u: {diffusion: 0.4, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: 0.5 + 0.02*cos(pi*x)}
  v: {diffusion: 0.2, reaction: v*(u(t - 0.4) - 0.5), history: 0.3}
domain:
  x: {length: 1, cells: 48}
solver: {method: exponential}
time: {end: 2}
output: {every: 0.5}
