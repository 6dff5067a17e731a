title: Delayed logistic growth, which cycles once r*tau exceeds pi/2
parameters: {r: 1, tau: 2, D: 0.1}
species:
  u: {diffusion: D, reaction: r*u*(1 - u(t - tau)), history: 0.9 + 0.01*cos(x)}
domain:
  x: {length: pi, cells: 8}
conditions:
  cycles: r*tau > pi/2
time: {end: 200}
output: {every: 50}
