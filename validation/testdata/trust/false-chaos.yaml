model:
  species: [x,y]
  parameters: {K: 10, m: 0.2}
  equations: {x: x*(1-x/K)-x*y/(1+x), y: x*y/(1+x)-m*y}
  diffusion: {x: 0.01, y: 0.01}
network: {kind: complete, nodes: 1}
sweep: {K: [12,20]}
