# y counts in millions and dies out. x then grows for ever, in units of 1e-5.
model:
  species: [x, y]
  parameters: {k: 1e-5}
  equations: {x: k - 0.3*x*(y/1e6)^2, y: y*(0.3*(x/1e-5)*(y/1e6) - 1.4)}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 1e-5, y: 1e6}
integrate: {max_time: 1e5}
