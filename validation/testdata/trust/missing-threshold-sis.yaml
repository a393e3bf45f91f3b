model:
  species: [S,I]
  parameters: {b: 2, g: 1}
  equations: {S: -b*S*I+g*I, I: b*S*I-g*I}
  diffusion: {S: 0.3, I: 0.1}
network: {kind: ring, nodes: 5}
start: {kind: values, S: 1.36, I: 0.01}
sweep: {b: [0.3,0.6,2,3]}
