# Without the pest, the enemy starts each period at y0 = R/(1 - (1 - q) exp(-d T)). A few pests then
# multiply by (1 - p) exp(r T - a y0 (1 - exp(-d T))/d) in a period, so they die out if T < 2.2265.
# `tardigrid hopf pest-control --vary T=1:4` finds that threshold.
title: A pest that is sprayed, and an enemy that is released, at regular times

parameters:
  r: 1      # growth rate of the pest
  K: 10     # its carrying capacity
  a: 0.8    # attack rate of the enemy
  b: 0.3    # how soon the enemy is sated
  c: 0.6    # enemies born for each pest eaten
  d: 0.4    # death rate of the enemy
  tau: 0.5  # its gestation time
  p: 0.3    # share of the pests that a spraying kills
  q: 0.1    # share of the enemies that it kills
  R: 1      # enemies released after each spraying
  T: 2      # time between sprayings

species:
  x:
    label: pest
    reaction: x*(r*(1 - x/K) - a*y/(1 + b*x))
    history: 1
  y:
    label: enemy
    reaction: c*a*x(t - tau)*y(t - tau)/(1 + b*x(t - tau)) - d*y
    history: 1

impulses:
  - every: T
    set:
      x: (1 - p)*x
      y: (1 - q)*y + R

# The theory studies the orbit without the pest, since a zero here stays zero.
steady: {x: 0, y: 1.5}

time:
  end: 60

output:
  every: 0.02
