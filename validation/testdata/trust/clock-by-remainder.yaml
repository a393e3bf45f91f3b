model:
  species: [x, s]
  parameters: {T: 2}
  equations: {x: "-x + mod(s, T)", s: 1}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 0, s: 0}
observe: {X: mean(x)}
