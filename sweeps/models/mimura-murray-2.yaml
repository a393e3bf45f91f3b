# Two pairs, coupled by cross-predation (Fernandes and de Aguiar 2012)
species: [u1, v1, u2, v2]
parameters:
  a: 35
  b: 16
  c: 9
  d: 0.4
  eps: 0.12     # the prey's mobility
  sigma: 20     # the predators' mobility over the prey's
  gamma: 0.05   # predation on the prey of the pair before
  phi: 0.5      # the share of that which becomes predators
  # Each pair's own factors on c, d, eps and sigma, as in the paper's Discussion.
  c_ratio1: 1
  d_ratio1: 1
  eps_ratio1: 1
  sigma_ratio1: 1
  c_ratio2: 1
  d_ratio2: 1
  eps_ratio2: 1
  sigma_ratio2: 1
equations:
  u1: ((a + (b - u1)*u1)*(1/(c*c_ratio1)) - v1 - gamma*v2)*u1
  v1: (u1 - 1 - d*d_ratio1*v1)*v1
  u2: ((a + (b - u2)*u2)*(1/(c*c_ratio2)) - v2)*u2
  v2: (u2 - 1 - d*d_ratio2*v2 + phi*gamma*u1)*v2
diffusion:
  u1: eps*eps_ratio1
  v1: sigma*sigma_ratio1*eps*eps_ratio1
  u2: eps*eps_ratio2
  v2: sigma*sigma_ratio2*eps*eps_ratio2
guess: {u1: 5, v1: 10, u2: 5, v2: 10}
