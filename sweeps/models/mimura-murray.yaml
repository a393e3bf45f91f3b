# One predator-prey pair (Fernandes and de Aguiar 2012)
species: [u1, v1]
parameters:
  a: 35
  b: 16
  c: 9
  d: 0.4
  eps: 0.12     # the prey's mobility
  sigma: 20     # the predators' mobility over the prey's
  gamma: 0      # these couple the pairs, and do nothing with one
  phi: 0.5
equations:
  u1: ((a + (b - u1)*u1)*(1/c) - v1)*u1
  v1: (u1 - 1 - d*v1)*v1
diffusion:
  u1: eps
  v1: sigma*eps
guess: {u1: 5, v1: 10}
