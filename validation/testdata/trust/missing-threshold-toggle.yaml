model:
  species: [u,v]
  parameters: {a: 3}
  equations: {u: a/(1+v^2.5)-u, v: a/(1+u^2.5)-v}
  diffusion: {u: 0.1, v: 0.1}
network: {kind: path, nodes: 3}
sweep: {a: [1,1.5,3]}
continuation: true
