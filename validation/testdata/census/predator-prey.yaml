# Weakly coupled cycles of Rosenzweig and MacArthur, from random starts
model:
  species: [n, p]
  parameters: {K: 3}
  equations: {n: n*(1 - n/K) - n*p/(1 + n), p: n*p/(1 + n) - 0.4*p}
  diffusion: {n: 0.002, p: 0.02}
network: {kind: watts-strogatz, nodes: 10, mean_degree: 4}
start: {kind: log-uniform, from: 0.1, to: 3}
sweep: {K: [0.5, 2, 2.6, 5]}
