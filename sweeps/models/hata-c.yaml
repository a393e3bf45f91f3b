# One predator w on two prey (Hata et al. 2014, Model C)
species: [u, v, w]
parameters:
  a_u: 5.55
  b_u: 1.2
  c_u: 3
  a_v: 5.55
  b_v: 1.2
  d_v: 3
  a_w: 1
  c_w: 1.5
  d_w: 1.5
  mu: 2
  nu: 2
  eps: 1.6
  sigma_u: 0.01
  sigma_v: 0.672
  sigma_w: 0.01
define:
  w_on_u: u*w/(u + mu)
  w_on_v: v*w/(v + nu)
equations:
  u: u*(a_u - b_u*u) - c_u*w_on_u
  v: v*(a_v - b_v*v) - d_v*w_on_v
  w: c_w*w_on_u + d_w*w_on_v - a_w*w
diffusion: {u: eps*sigma_u, v: eps*sigma_v, w: eps*sigma_w}
guess: {u: 0.295, v: 2.33, w: 3.975}
