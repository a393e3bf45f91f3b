# Food chain, Holling type III (Hata et al. 2014, Model D)
species: [u, v, w]
parameters:
  a_u: 2.5
  b_u: 3
  c_u: 1.2
  a_v: 0.2
  c_v: 1.2
  d_v: 1
  a_w: 0.75
  d_w: 1
  mu: 0.125
  nu: 0.125
  eps: 0.34
  sigma_u: 0.233
  sigma_v: 0.01
  sigma_w: 0.01
define:
  v_on_u: u^2*v/(u^2 + mu)
  w_on_v: v^2*w/(v^2 + nu)
equations:
  u: u*(a_u - b_u*u) - c_u*v_on_u
  v: c_v*v_on_u - a_v*v - d_v*w_on_v
  w: d_w*w_on_v - a_w*w
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 0.509, v: 0.612, w: 0.497}
