# Bistable patches, from random starts
model:
  species: [u]
  parameters: {D: 0.01}
  equations: {u: u*(u - 0.35)*(1 - u)}
  diffusion: {u: D}
  guess: {u: 1}
network: {kind: watts-strogatz, nodes: 30, mean_degree: 4}
start: {kind: log-uniform, from: 0.1, to: 1.5}
sweep: {D: [0.002, 0.008, 0.02, 0.1]}
