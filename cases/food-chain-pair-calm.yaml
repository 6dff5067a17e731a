# The top predator starves. The other two settle at (10/9, 5/9), as tau is below 0.4676.
title: A food chain that loses its top predator, and settles
source: Cai, Jia, Zhao and Cheng (2010), example 1

parameters:
  r1: 2     # growth rate of the prey
  r2: 0.5   # death rate of the predator
  r3: 0.5   # death rate of the top predator
  a11: 0.3  # aij is the effect of species j on species i, so aii is crowding
  a12: 3
  a21: 0.6
  a22: 0.3
  a23: 0.5
  a32: 0.7
  a33: 0.3
  D: 1      # diffusion coefficient of all three
  tau: 0.2  # gestation time

# `history` is the state for t <= 0: here uniform, but for a surplus at the left end.
species:
  u:
    label: prey
    diffusion: D
    reaction: u*(r1 - a11*u - a12*v)
    history: 1 + exp(-20*x)
  v:
    label: predator
    diffusion: D
    reaction: v*(-r2 + a21*u(t - tau) - a22*v - a23*w)
    history: 1 + exp(-20*x)
  w:
    label: top predator
    diffusion: D
    reaction: w*(-r3 + a32*v(t - tau) - a33*w)
    history: 1 + exp(-20*x)

# Nothing crosses the ends. The paper gives no length; on pi, mode n is cos(n*x).
domain:
  x: {length: pi, cells: 64}

# The paper's H1 and H3.
conditions:
  coexistence: a21*a32*r1 - a11*a32*r2 - a12*a21*r3 - a11*a22*r3 > 0
  stable_at_every_delay: a11*a22*a33 - a12*a21*a33 - a11*a23*a32 > 0

time:
  end: 200

output:
  every: 0.25
