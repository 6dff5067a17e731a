# The food chain without space: a case with no `domain` is well mixed. Every T the top predator
# is raised at once by the fraction zeta. A negative zeta makes that a harvest.
title: Well-mixed food chain with periodic releases of the top predator
source: Cai, Jia, Zhao and Cheng (2010), system (3)

parameters:
  r1: 2      # growth rate of the prey
  r2: 0.5    # death rate of the predator
  r3: 0.5    # death rate of the top predator
  a11: 0.3   # aij is the effect of species j on species i, so aii is crowding
  a12: 0.5
  a21: 0.6
  a22: 0.3
  a23: 0.5
  a32: 0.7
  a33: 0.3
  tau: 0.89  # gestation time
  zeta: 0.8  # size of a release, as a fraction of those present
  T: 2       # time between releases

species:
  u:
    label: prey
    reaction: u*(r1 - a11*u - a12*v)
    history: 2.5
  v:
    label: predator
    reaction: v*(-r2 + a21*u(t - tau) - a22*v - a23*w)
    history: 4
  w:
    label: top predator
    reaction: w*(-r3 + a32*v(t - tau) - a33*w)
    history: 6

# The first release is at t = T. A frame at that time shows the state just after it.
impulses:
  - every: T
    set:
      w: (1 + zeta)*w

time:
  end: 1000

output:
  every: 0.05
