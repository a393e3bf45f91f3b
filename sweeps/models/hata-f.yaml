# Food chain, type III; food sets each predator's capacity (Hata et al. 2014, Model F)
species: [u, v, w]
parameters:
  a_u: 3
  b_u: 1
  c_u: 1.5
  a_v: 8
  c_v: 0.25
  d_v: 2.5
  a_w: 5
  d_w: 0.4
  mu: 0.25
  nu: 0.25
  eps: 1.6
  sigma_u: 0.01
  sigma_v: 0.01
  sigma_w: 0.345
define:
  v_on_u: u^2*v/(u^2 + mu)
  w_on_v: v^2*w/(v^2 + nu)
equations:
  u: u*(a_u - b_u*u) - c_u*v_on_u
  v: a_v*v*(1 - c_v*v/u) - d_v*w_on_v
  w: a_w*w*(1 - d_w*w/v)
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 1.477, v: 1.672, w: 4.179}
