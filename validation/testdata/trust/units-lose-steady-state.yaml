model:
  species: [x,y]
  parameters: {K: 2}
  equations: {x: x*(1-x/(K*1e9))-1e9*x*y/(1e9+x), y: x*y/(1e9+x)-0.5*y}
  diffusion: {x: 0.1, y: 0.1}
  guess: {x: 1.2e9, y: 1}
network: {kind: path, nodes: 2}
sweep: {K: [2,2.5,4]}
continuation: true
