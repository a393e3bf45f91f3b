# Two oscillators lock, and go on turning at their mean speed.
model:
  species: [th]
  parameters: {w: 0, K: 1}
  equations: {th: w + K*neighbours(sin(other(th) - th))}
network: {kind: path, nodes: 2}
per_node: {w: 3 + 2*index}
start: {kind: values, th: 0}
sweep: {K: [0.7, 1.5, 2]}
protocol: linear
continuation: true
