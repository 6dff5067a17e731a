# The pulsed food chain in a square. Its patches drift out of phase, since the pulses do not lock them.
title: The pulsed food chain in a plane
source: Cai, Jia, Zhao and Cheng (2010), system (3), with diffusion

parameters:
  {r1: 2, r2: 0.5, r3: 0.5, a11: 0.3, a12: 0.5, a21: 0.6, a22: 0.3, a23: 0.5, a32: 0.7, a33: 0.3,
   D: 0.02, L: 32, tau: 0.89, zeta: 0.8, T: 2}

species:
  u:
    label: prey
    diffusion: D
    reaction: u*(r1 - a11*u - a12*v)
    history: 2.5 + 2*cos(pi*x/L)*cos(2*pi*y/L)
  v:
    label: predator
    diffusion: D
    reaction: v*(-r2 + a21*u(t - tau) - a22*v - a23*w)
    history: 4 + 3*cos(2*pi*x/L)
  w:
    label: top predator
    diffusion: D
    reaction: w*(-r3 + a32*v(t - tau) - a33*w)
    history: 6

impulses:
  - every: T
    set:
      w: (1 + zeta)*w

domain:
  x: {length: L, cells: 128}
  y: {length: L, cells: 128}

time:
  end: 100

output:
  every: 1
