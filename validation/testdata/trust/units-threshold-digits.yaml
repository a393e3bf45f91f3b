model:
  species: [u,v]
  parameters: {a: 2, b: 4, k: 1e-09, c: 1000000000.0, dv: 12}
  equations: {u: k*(a*c-(b+1)*u+u^2*v), v: k*(b*u-u^2*v)/c^2}
  diffusion: {u: k, v: k*dv}
  guess: {u: 2*c, v: 1/c}
network: {kind: path, nodes: 4}
sweep: {b: [2,4,5.5]}
continuation: true
