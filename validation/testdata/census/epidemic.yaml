# An epidemic with a conserved population of a million
model:
  species: [S, I, R]
  parameters: {beta: 0.3}
  equations: {S: 0.01*R - beta*S*I/1e6, I: beta*S*I/1e6 - 0.1*I, R: 0.1*I - 0.01*R}
  diffusion: {S: 0.02, I: 0.005, R: 0.02}
  guess: {S: 1e6, I: 0, R: 0}
network: {kind: random, nodes: 12, mean_degree: 3}
sweep: {beta: [0.07, 0.11, 0.3, 1]}
