# Spots form once the substrate spreads more than 8.6 times as fast as the activator.
title: Turing spots from an activator and its substrate
source: Schnakenberg's reaction (1979)

parameters: {a: 0.1, b: 0.9, d: 20, L: 80}

species:
  u:
    label: activator
    diffusion: 1
    reaction: a - u + u^2*v
    history: steady + 0.01*noise()
  v:
    label: substrate
    diffusion: d
    reaction: b - u^2*v
    history: steady

domain:
  x: {length: L, cells: 128}
  y: {length: L, cells: 128}

time:
  end: 200

output:
  every: 4
