# The cells are so small that diffusion, not the ecology, limits an explicit step: to about 1e-5,
# a limit that grows with the square of the cell size. For a quick look, add
# --set domain.x.cells=64 --set domain.y.cells=64.
title: Food chain on a finely resolved square, where diffusion is stiff

parameters:
  D: 1      # diffusion coefficient of all three
  L: pi     # side of the square
  tau: 0.6  # gestation time

species:
  u:
    label: prey
    diffusion: D
    reaction: u*(2 - 0.3*u - 0.5*v)
    history: 3 + 0.5*cos(x)*cos(2*y)
  v:
    label: predator
    diffusion: D
    reaction: v*(-0.5 + 0.6*u(t - tau) - 0.3*v - 0.5*w)
    history: 1 + 0.5*cos(x)*cos(2*y)
  w:
    label: top predator
    diffusion: D
    reaction: w*(-0.5 + 0.7*v(t - tau) - 0.3*w)
    history: 2 + 0.5*cos(x)*cos(2*y)

domain:
  x: {length: L, cells: 512}
  y: {length: L, cells: 512}

time:
  end: 12

output:
  every: 12  # only the first and last frames; lower it to watch the run
