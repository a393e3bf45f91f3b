# Three competitors, of which some die out
model:
  species: [x, y, z]
  parameters: {c: 1}
  equations: {x: x*(1 - x - c*y - 0.6*z), y: 0.8*y*(1 - y - 1.1*c*x - 0.5*z), z: 0.5*z*(1 - z - 0.7*x - 0.8*y)}
  diffusion: {x: 0.01, y: 0.02, z: 0.05}
network: {kind: barabasi-albert, nodes: 16, mean_degree: 4}
start: {kind: log-uniform, from: 0.01, to: 1}
sweep: {c: [0.4, 0.8, 1.2, 2]}
