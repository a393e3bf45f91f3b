# Right: the patches are identical, a uniform state exists, and six of the nine runs end on it.
model:
  species: [u, v]
  parameters: {b: 8, c: 10, Du: 0.5, Dv: 1.5, kick: 0.1}
  equations:
    u: 1 - (b+1)*u + c*u^2*v + Du*neighbours(other(u) - u)
    v: b*u - c*u^2*v + Dv*neighbours(other(v) - v)
  guess: {u: 1, v: b/c}
network: {kind: path, nodes: 30, directed: true}
start: {kind: values, u: 1 + kick*(index>0)*(2*uniform()-1), v: b/c}
sweep: {kick: [1e-6, 1e-3, 0.1], Dv: [1, 1.5, 2]}
measure: [series]
