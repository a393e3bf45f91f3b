model:
  species: [p]
  noise: {xi: local}
  parameters: {u: 0.1}
  equations: {p: u*(1-2*p)+sqrt(p*(1-p))*xi}
network: {kind: ring, nodes: 8}
start: {kind: values, p: 0.5}
observe: {H: mean(2*p*(1-p))}
integrate: {tolerance: 0.03}
