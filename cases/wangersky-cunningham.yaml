# Stable for every delay if r1*a21 is below 3*a11*r2, as for r1 = 0.6; otherwise up to one Hopf point.
title: Predators born of encounters a while ago
source: Wangersky and Cunningham (1957), as in Ruan (2001)

parameters: {r1: 2, r2: 0.5, a11: 0.3, a12: 0.5, a21: 0.6, tau: 0.5}

species:
  x:
    label: prey
    reaction: x*(r1 - a11*x - a12*y)
    history: steady + 0.1
  y:
    label: predator
    reaction: -r2*y + a21*x(t - tau)*y(t - tau)
    history: steady

time:
  end: 200

output:
  every: 0.1
