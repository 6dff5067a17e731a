title: Gamma laws
distributions:
  G: {kind: gamma, shape: 2, mean: 0.8}
  E: {kind: gamma, shape: 1, mean: 0.5}
species:
  u: {reaction: 1.5*u*(1 - u(t - G)) - u*v, history: 0.5}
  v: {reaction: v*(u(t - E) - 0.5), history: 0.3}
time: {end: 2}
output: {every: 0.5}
