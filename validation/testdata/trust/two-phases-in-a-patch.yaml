model:
  species: [a, b]
  parameters: {K: 2}
  equations: {a: 1 + K*sin(b - a), b: 2 + K*sin(a - b)}
network: {kind: complete, nodes: 1}
start: {kind: values, a: 0, b: 0}
observe: {C: mean(cos(a - b))}
sweep: {K: [0.3, 2]}
