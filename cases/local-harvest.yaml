# A tour of the case file: two delays, rates that vary in space and time, a history that moves,
# a species that stays put, and impulses both periodic and listed.
title: Food chain in a rectangle, with the prey harvested around one spot

parameters:
  tau1: 0.61       # gestation time of the predator
  tau2: sqrt(2)/3  # of the top predator; delays and periods need no common step
  T: 1.3           # time between harvests

species:
  u:
    label: prey
    diffusion: 0.05
    reaction: u*(2 + 0.3*cos(x) - 0.3*u - 0.5*v)
    history: 3 + 0.5*cos(pi*x/4)*cos(pi*y) + 0.2*sin(3*t)
  v:
    label: predator
    diffusion: 0.2
    reaction: v*(-0.5 + 0.6*u(t - tau1) - 0.3*v - 0.5*w)
    history: 1 + 0.3*cos(pi*y/2)
  w:
    label: top predator
    reaction: w*(-0.5 + 0.7*v(t - tau2) - 0.3*w + 0.1*sin(2*t))
    history: 2

impulses:
  # Up to 60% of the prey is taken around (1, 0.5). Both lines see u as it was before the harvest.
  - every: T
    set:
      u: u*(1 - 0.6*exp(-(x - 1)^2 - (y - 0.5)^2))
      w: w + 0.1*u
  # Predators are released everywhere, twice.
  - at: [2, 4.5]
    set:
      v: v + 0.5

domain:
  x: {length: 4, cells: 24}
  y: {length: 2, cells: 10}

time:
  end: 20

output:
  every: 0.5
