# Two kinds of bone cell, which regulate each other by powers. At the origin the equations are 0/0.
model:
  species: [c, b]
  equations: {c: 2*c^1.13/sqrt(b) - 0.2*c, b: 4*c - 0.026*b}
network: {kind: complete, nodes: 1}
start: {kind: values, c: 1e-9, b: 200}
