title: Stopped between frames, by a caller whose locale has a decimal comma
species:
  u: {diffusion: 0.05, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: steady*(1 + 0.2*x)}
  v: {diffusion: 0.025, reaction: v*(u(t - 0.4) - 0.5), history: steady}
domain:
  x: {length: 1, cells: 3}
time: {end: 2}
output: {every: 0.5}
