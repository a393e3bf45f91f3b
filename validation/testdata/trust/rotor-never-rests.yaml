# The speed is 0.7 at least. Nothing marks x as a phase, and far out any step is short beside it.
model:
  species: [x]
  equations: {x: 2 - sin(2*x) - 0.3*sin(3*x)}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 0}
integrate: {max_time: 1e6}
