# With the output and the checkpoint beside it, as the first release wrote them. Never change these.
format: 1
title: A stored run
parameters: {tau: 0.7, r: 1.5}
distributions:
  G: {kind: gamma, shape: 2, mean: 0.5}
  W: {kind: uniform, from: 0.1, to: 2.5}
species:
  u: {diffusion: 0.1, reaction: r*u*(1 - u(t - tau)) - u*v, history: 0.5 + 0.1*noise()}
  v: {reaction: v*(u(t - G) - v(t - W) - 0.2), history: 0.3, initial: 0.4}
impulses:
  - {every: 0.9, set: {u: 0.8*u}}
  - {at: [3], set: {v: v + 0.1}}
domain:
  x: {length: 2, cells: 4}
time: {end: 2}
solver: {method: exponential}
output: {every: 0.5}
