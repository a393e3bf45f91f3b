# The run starts on a focus that has only just become unstable.
model:
  species: [x, y]
  parameters: {m: 0, a: 0}
  equations: {x: m*(x - a) - y - ((x - a)^2 + y^2)*(x - a), y: m*y + x - a - ((x - a)^2 + y^2)*y}
network: {kind: path, nodes: 2}
per_node: {a: 1 + index}
start: {kind: values, x: 1 + index, y: 0}
sweep: {m: [1e-7]}
integrate: {max_time: 5000}
