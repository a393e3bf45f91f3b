# Right: these variables have either sign, so resting at 0 is no extinction.
model:
  species: [u, v, p, q]
  parameters: {tu: 5, tv: 0.98, Du: 2.2, Dv: 0.2, be: 0.57, ga: 4, mu: 1.547}
  equations:
    u: p
    v: q
    p: (-p + mu*u - u^3 - v + Du*laplacian(u))/tu
    q: (-q + ga*(u - be*v) + Dv*laplacian(v))/tv
  guess: {u: 0, v: 0, p: 0, q: 0}
network: {kind: barabasi-albert, nodes: 20, mean_degree: 4}
sweep: {tu: [5, 6, 8, 12]}
