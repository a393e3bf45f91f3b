# Cycles of several crests, and chaos that synchronises
model:
  species: [x, y, z]
  parameters: {c: 3}
  equations: {x: -y - z, y: x + 0.2*y, z: 0.2 + z*(x - c)}
  diffusion: {x: 0.1, y: 0.1}
  guess: {x: 0, y: 0, z: 0}
network: {kind: watts-strogatz, nodes: 8, mean_degree: 4}
sweep: {c: [2.5, 3.5, 4, 5.7]}
