model:
  species: [R, C]
  parameters: {K: 10}
  equations: {R: R*(1-R/K) - R*C/(1+R), C: 0.8*R*C/(1+R) - 0.2*C}
sweep: {K: [5, 8, 10, 12, 15, 20, 25, 30]}
network: {kind: complete, nodes: 1}
