# The guess is of coexistence, which no grid point allows.
model:
  species: [x, y]
  parameters: {e: 0.5}
  equations: {x: x*(1 - x - y), y: y*(e*x - 1)}
  guess: {x: 1/e, y: 0.5}
network: {kind: path, nodes: 2}
sweep: {e: [0.3, 0.5, 0.8]}
