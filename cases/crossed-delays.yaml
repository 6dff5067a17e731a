# Only tau1 + tau2 matters. With a11*a22 above a12*a21, as for a22 = 1.5, no delay unsettles it.
title: Predator and prey that feel each other late
source: Model I in Ruan (2001)

parameters: {r1: 2, r2: 0.5, a11: 0.3, a12: 0.5, a21: 0.6, a22: 0.3, tau1: 0.5, tau2: 0.7}

species:
  x:
    label: prey
    reaction: x*(r1 - a11*x - a12*y(t - tau1))
    history: steady + 0.1
  y:
    label: predator
    reaction: y*(-r2 + a21*x(t - tau2) - a22*y)
    history: steady

time:
  end: 200

output:
  every: 0.1
