# Prey h and predator p, which cycle (Holland and Hastings 2008)
species: [h, p]
parameters:
  theta: 0.3    # the prey's self-regulation
  phi: 5        # conversion of prey into predators
  eta: 1        # the predators' mortality
  d_h: 2^-9
  d_p: 2^-7
define:
  eaten: p*h/(1 + h)
  h_steady: eta/(phi - eta)
equations:
  h: h*(1 - theta*h) - eaten
  p: phi*eaten - eta*p
diffusion: {h: d_h, p: d_p}
guess: {h: h_steady, p: (1 + h_steady)*(1 - theta*h_steady)}
