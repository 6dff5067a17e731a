# With no crowding among predators there is always one delay beyond which the pair cycles.
title: A predator that breeds from the prey of a while ago
source: Model II in Ruan (2001)

parameters: {r1: 2, r2: 0.5, a11: 0.3, a12: 0.5, a21: 0.6, a22: 0, tau: 0.4}

species:
  x:
    label: prey
    reaction: x*(r1 - a11*x - a12*y)
    history: steady + 0.1
  y:
    label: predator
    reaction: y*(-r2 + a21*x(t - tau) - a22*y)
    history: steady

time:
  end: 200

output:
  every: 0.1
