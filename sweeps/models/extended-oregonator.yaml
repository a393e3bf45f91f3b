# Oregonator whose activator has an inert form w (Hata et al. 2013, Eq. 29)
species: [u, v, w]
parameters:
  p: 0.95
  q: 0.01
  c: 0.2
  d: 1
  eps0: 0.35
  eps1: 2
  eps: 0.5
  sigma_u: 0.01
  sigma_v: 0.01
  sigma_w: 0.161
define:
  exchange: c*u - d*w
equations:
  u: (u - u^2 - p*v*(u - q)/(u + q) - exchange)*(1/eps0)
  v: u - v
  w: exchange*(1/eps1)
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 0.161, v: 0.161, w: 0.032}
