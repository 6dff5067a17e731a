title: A fixed step
species:
  u: {diffusion: 0.05, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: 0.5 + 0.2*cos(pi*x)}
  v: {diffusion: 0.025, reaction: v*(u(t - 0.4) - 0.5), history: 0.3 + 0.1*x}
domain:
  x: {length: 1, cells: 3}
solver: {step: 0.025}
time: {end: 2}
output: {every: 0.5}
