# A consumer and then its predator invade, both within one interval of the scan.
model:
  species: [x, y, z]
  parameters: {K: 1}
  equations: {x: x*(1 - x/K - y), y: y*(x - 0.2 - z), z: z*(y - 0.3)}
network: {kind: complete, nodes: 1}
sweep: {K: [0.1, 20]}
protocol: linear
