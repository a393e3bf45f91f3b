model:
  species: [x, y, s]
  equations: {x: x + 2*pi*y - (x^2+y^2)*x - 3*sin(s), y: -2*pi*x + y - (x^2+y^2)*y, s: 2*pi}
start: {kind: values, x: 0, y: 1, s: 0}
network: {kind: complete, nodes: 1}
