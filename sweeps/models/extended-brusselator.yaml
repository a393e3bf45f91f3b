# Brusselator whose activator has an inert form w (Hata et al. 2013, Eq. 28)
species: [u, v, w]
parameters:
  a: 1
  b: 2.9
  c: 1
  d: 1
  eps: 0.35
  sigma_u: 0.01
  sigma_v: 0.01
  sigma_w: 0.232
define:
  exchange: c*u - d*w
equations:
  u: a - (1 + b)*u + u^2*v - exchange
  v: b*u - u^2*v
  w: exchange
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: a, v: b/a, w: a*c/d}
