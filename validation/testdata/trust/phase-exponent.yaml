model:
  species: [th]
  parameters: {w: 0, K: 1}
  equations: {th: w+K*neighbours(sin(other(th)-th))}
network: {kind: path, nodes: 2}
per_node: {w: 2*index-1}
start: {kind: values, th: 0}
observe: {c: "mean(neighbours(cos(other(th)-th)))"}
sweep: {K: [2]}
