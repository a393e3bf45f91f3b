# The stock ends at a fold, and the empty state takes over.
model:
  species: [n]
  parameters: {h: 1}
  equations: {n: n*(1 - n) - h*n/(0.05 + n)}
  guess: {n: 1}
network: {kind: complete, nodes: 1}
sweep: {h: [0.01, 0.2, 0.5]}
protocol: linear
