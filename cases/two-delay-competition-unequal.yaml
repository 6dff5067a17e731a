# Specification II. With tauy = 1.6 the state is stable only for taux from 0.331 to 0.906.
title: Unequal competitors, each felt after its own delay
source: Rates from Shibata and Saito (1980)

parameters: {e1: 2, e2: 2, a11: 2, a12: 1, a21: 1, a22: 2.5, taux: 0.7, tauy: 1.6}

species:
  x:
    reaction: x*(e1 - a11*x(t - taux) - a12*y(t - tauy))
    history: steady + 0.01
  y:
    reaction: y*(e2 - a21*x(t - taux) - a22*y(t - tauy))
    history: steady + 0.01

time:
  end: 1000

output:
  every: 0.05
