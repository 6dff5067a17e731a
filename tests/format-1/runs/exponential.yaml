title: The exponential method, from a jump
species:
  u: {diffusion: 0.5, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: 0.5 + 0.2*cos(pi*x), initial: 0.4 + 0.2*x}
  v: {diffusion: 0.25, reaction: v*(u(t - 0.4) - 0.5), history: 0.3 + 0.1*x}
domain:
  x: {length: 1, cells: 8}
solver: {method: exponential, grid: full}
time: {end: 2}
output: {every: 0.5}
