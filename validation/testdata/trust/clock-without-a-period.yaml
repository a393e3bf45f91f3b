model:
  species: [x, s]
  parameters: {w: 1.414}
  equations: {x: -x + cos(s) + cos(w*s), s: 1}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 0, s: 0}
integrate: {max_time: 20000}
