# y starts beside an unstable state, or on it, and grows far more slowly than x follows it.
model:
  species: [x, y]
  parameters: {fast: 1, offset: 0, a: 0}
  equations: {x: fast*(a + y - x), y: (y - 1)*(3 - y)*(y + 1)}
  diffusion: {x: 0.1, y: 1}
network: {kind: path, nodes: 2}
per_node: {a: index}
start: {kind: values, x: 0.5, y: 1 + offset}
sweep: {fast: [1e7, 1e11], offset: [1e-5, 0]}
