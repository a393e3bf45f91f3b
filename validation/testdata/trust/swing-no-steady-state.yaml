model:
  species: [th, w]
  parameters: {K: 2, P: 0}
  equations: {th: w, w: P - 0.5*w + K*neighbours(sin(other(th) - th))}
  guess: {th: 0, w: 0}
network: {kind: path, nodes: 2}
node_data: {inj: {1: 1, 2: -1}}
per_node: {P: inj}
sweep: {K: [3, 2, 1.5]}
