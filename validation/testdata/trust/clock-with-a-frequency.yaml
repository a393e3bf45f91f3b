# The clock's period is a parameter, and each node has a clock of its own.
model:
  species: [x, s]
  parameters: {w: 1}
  equations: {x: -x + cos(2*w*s) + cos(3*w*s), s: 1}
  diffusion: {x: 1}
network: {kind: path, nodes: 3}
start: {kind: values, x: index, s: 0}
observe: {X: mean(x^2)}
sweep: {w: [0.1, 4]}
