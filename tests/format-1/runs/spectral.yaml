title: The spectral Laplacian, with periodic and hostile ends
species:
  u: {diffusion: 0.01, reaction: 0.3*u(t - 0.7), history: (2 + cos(2*pi*x))*sin(pi*y)}
domain:
  x: {length: 1, cells: 4, ends: periodic}
  y: {length: 1, cells: 3, ends: dirichlet}
solver: {laplacian: spectral}
time: {end: 2}
output: {every: 0.5}
