title: A habitat that took in a gap
maps:
  depth: {file: depth.nc, variable: depth}
species:
  u: {diffusion: 0.2, reaction: 1.5*u*(1 - u(t - 0.7)) - u*v, history: 0.5 + 0.2*cos(pi*x)}
  v: {diffusion: 0.1, reaction: v*(u(t - 0.4) - 0.5), history: 0.3 + 0.1*x}
domain:
  x: {length: 1, cells: 2}
  y: {length: 1, cells: 8}
  inside: depth != 0
time: {end: 2}
output: {every: 0.5}
