# A lake with a bay and an island. Cycles start out of phase from shore to shore, and travel as waves.
# `tardigrid modes lake --plot` draws its modes. A real shore would come from a map.
title: Delayed logistic growth in a lake

parameters: {tau: 1.8, D: 0.004}

species:
  u:
    label: plankton
    diffusion: D
    reaction: u*(1 - u(t - tau))
    history: 1 + 0.6*sin(0.8*t + x) + 0.2*cos(y)

domain:
  x: {length: 6, cells: 150}
  y: {length: 4, cells: 100}
  inside: >-
    (((x - 2.5)/2.4)^2 + ((y - 1.8 - 0.25*sin(2*x))/1.5)^2 < 1 or (x - 4.9)^2 + (y - 2.9)^2 < 1)
    and (x - 2)^2 + 2*(y - 1.6)^2 > 0.25

time:
  end: 120

output:
  every: 1
