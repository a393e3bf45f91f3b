# A cycle that attracts far faster than its stiff steps can show.
model:
  species: [u, v]
  parameters: {b: 10.37, a: 0.511}
  equations: {u: a - (b + 1)*u + u^2*v, v: b*u - u^2*v}
  guess: {u: a, v: b/a}
network: {kind: complete, nodes: 1}
start: {kind: values, u: 0.9825, v: 2.417}
sweep: {b: [10.37]}
