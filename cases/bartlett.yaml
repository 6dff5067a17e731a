# The prey's delay steadies the pair, and the predator's unsettles it. Try:
#   tardigrid chart bartlett --vary tau1=0:4 --vary tau2=0:2
title: Predator and prey whose births are both delayed
source: Bartlett (1957), as in Ruan (2001)

parameters: {r1: 1, r2: 0.5, a12: 0.5, a21: 0.6, tau1: 1, tau2: 0.2}

species:
  x:
    label: prey
    reaction: r1*x(t - tau1) - a12*x*y
    history: steady + 0.1
  y:
    label: predator
    reaction: -r2*y + a21*x(t - tau2)*y(t - tau2)
    history: steady

time:
  end: 200

output:
  every: 0.1
