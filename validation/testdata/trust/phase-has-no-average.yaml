model:
  species: [x]
  parameters: {F: 2}
  equations: {x: F - sin(x)}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 0}
observe: {X: mean(x), S: mean(sin(x))}
sweep: {F: [0.5, 2]}
