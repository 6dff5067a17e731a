# A predator that ranges widely leaves patches of prey to ring on their own, and a harvest about
# twice in each of their swings pumps them up. Neighbouring patches then boom in turn, so the pattern
# repeats after two harvests. With h = 0, or with Du = Dv = 0, every disturbance dies out.
title: A standing wave that takes both harvests and diffusion
source: The pair of roaming-predator, with a shorter delay and a harvest of the prey

parameters:
  r1: 2.4
  r2: 2.1
  a11: 1.4
  a12: 2.2
  a21: 5.5
  a22: 3.3
  Du: 0.004
  Dv: 2
  tau: 1.25  # delay in the prey's crowding
  h: 0.8     # share of the prey that a harvest takes
  T: 3       # time between harvests

species:
  u:
    label: prey
    diffusion: Du
    reaction: u*(r1 - a11*u(t - tau) - a12*v)
    history: 0.7 + 0.05*noise()
  v:
    label: predator
    diffusion: Dv
    reaction: v*(-r2 + a21*u - a22*v)
    history: 0.6

impulses:
  - every: T
    set:
      u: (1 - h)*u

domain:
  x: {length: pi, cells: 128}

time:
  end: 120

output:
  every: 0.1
