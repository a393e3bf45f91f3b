# Food chain, type II; food sets each predator's capacity (Hata et al. 2014, Model E)
species: [u, v, w]
parameters:
  a_u: 3
  b_u: 1
  c_u: 1
  a_v: 6
  c_v: 1/6
  d_v: 1
  a_w: 4
  d_w: 0.25
  mu: 0.25
  nu: 0.25
  eps: 1.6
  sigma_u: 0.01
  sigma_v: 0.01
  sigma_w: 0.447
define:
  v_on_u: u*v/(u + mu)
  w_on_v: v*w/(v + nu)
equations:
  u: u*(a_u - b_u*u) - c_u*v_on_u
  v: a_v*v*(1 - c_v*v/u) - d_v*w_on_v
  w: a_w*w*(1 - d_w*w/v)
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 1.084, v: 2.557, w: 10.23}
