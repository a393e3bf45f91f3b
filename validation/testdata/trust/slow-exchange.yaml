# Saturated enzymes in two cells even out 1e12 times more slowly than they bind.
model:
  species: [s, e, c]
  parameters: {v: 2.767, k: 2181}
  equations: {s: v - k*s*e + 10*c - 0.01*s, e: -k*s*e + 11*c, c: k*s*e - 11*c}
  diffusion: {e: 0.004575}
network: {kind: path, nodes: 2}
per_node: {v: v*(1+0.2*cos(2*index))}
start: {kind: values, s: 0.13, e: 0.7174, c: 0.04047}
sweep: {v: [2.767]}
