# With the output and the checkpoint beside it, as the first release wrote them. Never change these.
title: A stored run with a delayed threshold and a season
species:
  u: {reaction: "u*(1 - u) - if(u > 0.5, 0.8*u, 0)", history: 0.1}
  v: {reaction: "if(u(t - 1) > 0.5, 0.8*u(t - 1), 0) + (mod(t, 2) > 1.99)", history: 0}
time: {end: 1.5}
output: {every: 0.5}
