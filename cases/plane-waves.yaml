# A million cells, each wide enough that accuracy sets the step. Distant patches cycle out of
# phase and send waves across the square. This is the case to time a machine with.
title: Waves of a food chain across a square of a million cells

parameters:
  D: 0.5    # diffusion coefficient of all three
  L: 1024   # side of the square
  tau: 0.6  # gestation time

species:
  u:
    label: prey
    diffusion: D
    reaction: u*(2 - 0.3*u - 0.5*v)
    history: 3 + 0.5*cos(pi*x/16)*cos(pi*y/32)
  v:
    label: predator
    diffusion: D
    reaction: v*(-0.5 + 0.6*u(t - tau) - 0.3*v - 0.5*w)
    history: 1 + 0.5*cos(pi*x/16)*cos(pi*y/32)
  w:
    label: top predator
    diffusion: D
    reaction: w*(-0.5 + 0.7*v(t - tau) - 0.3*w)
    history: 2 + 0.5*cos(pi*x/16)*cos(pi*y/32)

domain:
  x: {length: L, cells: 1024}
  y: {length: L, cells: 1024}

time:
  end: 30

output:
  every: 30  # only the first and last frames; lower it to watch the run
