# Food chain in which w also eats u (Hata et al. 2014, Model B)
species: [u, v, w]
parameters:
  a_u: 1
  b_u: 1.5
  c_u: 1
  e_u: 0.4
  a_v: 0.25
  c_v: 1
  d_v: 1
  a_w: 0.5
  d_w: 1
  e_w: 0.4
  mu: 0.5
  nu: 0.5
  rho: 0.5
  eps: 0.25
  sigma_u: 0.64
  sigma_v: 0.01
  sigma_w: 0.01
define:
  v_on_u: u*v/(u + mu)
  w_on_v: v*w/(v + nu)
  w_on_u: u*w/(u + rho)
equations:
  u: u*(a_u - b_u*u) - c_u*v_on_u - e_u*w_on_u
  v: c_v*v_on_u - a_v*v - d_v*w_on_v
  w: d_w*w_on_v + e_w*w_on_u - a_w*w
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 0.468, v: 0.221, w: 0.168}
