title: Impulses, one of them at the checkpoint
species:
  u: {diffusion: 0.05, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: 0.5 + 0.2*cos(pi*x)}
  v: {diffusion: 0.025, reaction: v*(u(t - 0.4) - 0.5), history: 0.3 + 0.1*x}
impulses:
  - {every: 1, set: {u: 0.8*u}}
  - {every: 1.3, first: 0.6, until: 3.5, set: {v: v + 0.1*x*u}}
  - {at: [1.75, 2.25], set: {u: u + 0.1*v(t - 0.9)}}
domain:
  x: {length: 1, cells: 3}
time: {end: 2}
output: {every: 0.5}
