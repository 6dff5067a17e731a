# Each cell cycles by itself, as tau is above pi/2. The history winds the phase once around the
# middle, and diffusion curls that into a spiral.
title: A spiral wave in delayed logistic growth

parameters: {tau: 2.2, D: 0.01, L: 24}

species:
  u:
    label: density
    diffusion: D
    reaction: u*(1 - u(t - tau))
    history: exp(((x - L/2)*cos(0.7*t) + (y - L/2)*sin(0.7*t))/sqrt(0.1 + (x - L/2)^2 + (y - L/2)^2))

domain:
  x: {length: L, cells: 256}
  y: {length: L, cells: 256}

time:
  end: 300

output:
  every: 3
