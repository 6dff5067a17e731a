title: The explicit method in a plane, on OpenCL
species:
  u: {diffusion: 0.05, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: 0.5 + 0.2*cos(pi*x)}
  v: {diffusion: 0.025, reaction: v*(u(t - 0.4) - 0.5), history: 0.3 + 0.1*y}
domain:
  x: {length: 1, cells: 3}
  y: {length: 1, cells: 2}
solver: {method: explicit}
time: {end: 2}
output: {every: 0.5}
