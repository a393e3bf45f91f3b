# Kuramoto's oscillators in a line. The analysis is of the locked state, wherever the runs start.
model:
  species: [th]
  parameters: {w: 0, K: 1}
  equations: {th: w + K*neighbours(sin(other(th) - th))}
network: {kind: path, nodes: 6}
per_node: {w: index}
start: {kind: values, th: 2*pi*uniform()}
sweep: {K: [3, 5, 8]}
protocol: linear
