# Two Brusselators spike together. The spike takes most of the steps, and next to none of the time.
model:
  species: [u, v]
  parameters: {b: 43.21, a: 0.9512}
  equations: {u: a - (b + 1)*u + u^2*v, v: b*u - u^2*v}
  diffusion: {u: 0.008447, v: 0.06956}
  guess: {u: a, v: b/a}
network: {kind: path, nodes: 2}
start: noise
sweep: {b: [43.21]}
