model:
  species: [m]
  noise: {xi: local}
  equations: {m: -0.2*m + sqrt(1 - m^2)*xi}
network: {kind: ring, nodes: 8}
start: {kind: values, m: 0}
observe: {M: mean(m^2), top: largest(abs(m))}
integrate: {tolerance: 0.03}
