# Fisher's equation with delayed crowding. The population starts at the left end and spreads at a
# speed that tends to 2. Try --set tau=1.4 for oscillations behind the front.
title: A population with delayed crowding spreads along an empty line

parameters:
  tau: 0.5  # how long crowding takes to act

species:
  u:
    diffusion: 1
    reaction: u*(1 - u(t - tau))
    history: x < 5  # a comparison is 1 where it holds and 0 elsewhere

domain:
  x: {length: 300, cells: 3000}

time:
  end: 100

output:
  every: 1
