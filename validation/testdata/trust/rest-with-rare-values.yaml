# The naming game. Its total is conserved, and b gathers on one node and leaves a millionth on another.
model:
  species: [a, b, m]
  parameters: {p: 0.01614}
  equations:
    a: -a*b + m^2 + m*a + 1.5*p*m
    b: -a*b + m^2 + m*b - p*b
    m: 2*a*b - 2*m^2 - m*a - m*b - 1.5*p*m + p*b
  diffusion: {a: 0.5494, m: 0.001149}
network: {labels: [n0, n1, n2], directed: true, edges: "1 2 0.9477, 2 3 2.666, 3 1 2.165"}
per_node: {p: p*(1 + 0.2*cos(2*index))}
start:
  kind: values
  a: {n0: 0.1473, n1: 0.04039, n2: 0.01367}
  b: {n0: 0.4779, n1: 0.4654, n2: 0.5663}
  m: {n0: 0.07201, n1: 0.03362, n2: 0.01907}
