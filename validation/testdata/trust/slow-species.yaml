# y takes 1/r to reach its capacity, and looks at rest meanwhile.
model:
  species: [x, y]
  parameters: {r: 1, a: 0}
  equations: {x: a + y - x, y: r*y*(1 - y/10)}
network: {kind: path, nodes: 2}
per_node: {a: index}
start: {kind: values, x: 0.5, y: 1}
sweep: {r: [1e-9, 1e-13]}
