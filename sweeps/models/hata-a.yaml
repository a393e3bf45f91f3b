# Food chain: w eats v, which eats u; Holling type II (Hata et al. 2014, Model A)
species: [u, v, w]
parameters:
  a_u: 1
  b_u: 1
  c_u: 1
  a_v: 0.25
  c_v: 1
  d_v: 1
  a_w: 0.5
  d_w: 1
  mu: 0.5
  nu: 0.5
  eps: 0.45
  sigma_u: 0.535
  sigma_v: 0.01
  sigma_w: 0.01
define:
  v_on_u: u*v/(u + mu)
  w_on_v: v*w/(v + nu)
equations:
  u: u*(a_u - b_u*u) - c_u*v_on_u
  v: c_v*v_on_u - a_v*v - d_v*w_on_v
  w: d_w*w_on_v - a_w*w
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 0.5, v: 0.5, w: 0.25}
