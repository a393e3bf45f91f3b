# x grows as the logarithm of the time.
model:
  species: [x]
  equations: {x: exp(-x)}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 1}
