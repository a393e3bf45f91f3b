model:
  species: [S,I,R]
  parameters: {b: 2, g: 1, w: 0.1}
  equations: {S: -b*S*I+w*R, I: b*S*I-g*I, R: g*I-w*R}
  diffusion: {S: 0.2, I: 0.2, R: 0.2}
network: {kind: path, nodes: 6}
per_node: {b: b*(1+0.2*index)}
start: {kind: values, S: 0.99, I: 0.01, R: 0}
sweep: {b: {from: 0.2, to: 3, points: 8}}
