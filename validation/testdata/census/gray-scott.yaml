# Spots and extinction, from large starts
model:
  species: [u, v]
  parameters: {k: 0.06}
  equations: {u: 0.04*(1 - u) - u*v^2, v: u*v^2 - (0.04 + k)*v}
  diffusion: {u: 0.08, v: 0.02}
network: {kind: watts-strogatz, nodes: 24, mean_degree: 4}
start: {kind: log-uniform, from: 0.1, to: 1}
sweep: {k: [0.052, 0.059, 0.063, 0.07]}
