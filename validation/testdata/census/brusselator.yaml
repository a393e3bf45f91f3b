# Where the Turing and Hopf instabilities meet
model:
  species: [u, v]
  parameters: {a: 2, b: 5}
  equations: {u: a - (b+1)*u + u^2*v, v: b*u - u^2*v}
  diffusion: {u: 0.2, v: 1}
network: {kind: random, nodes: 20, mean_degree: 4}
sweep: {b: [3.3, 4.2, 5.2, 6.5]}
