# Turing patterns on a ring, with saddles between them
model:
  species: [u, v]
  parameters: {d: 10}
  equations: {u: u - u^3 - v, v: 3*(u - 0.5*v)}
  diffusion: {u: 0.1, v: 0.1*d}
  guess: {u: 0, v: 0}
network: {kind: ring, nodes: 20}
sweep: {d: [6, 10, 17, 40]}
