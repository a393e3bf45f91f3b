model:
  species: [x, y]
  equations: {x: 1.5*x - x*y, y: -3*y + x*y}
start: {kind: values, x: 1, y: 1}
integrate: {transient: 10, average: 0}
network: {kind: complete, nodes: 1}
