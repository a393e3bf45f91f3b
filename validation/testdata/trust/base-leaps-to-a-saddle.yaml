# Competitors on patches that are not linked. From the average patch, Newton's method loses x on one of them.
model:
  species: [x, y]
  parameters: {a: 0.3}
  equations: {x: x*(1 - x - a*y), y: 1.568*y*(1 - y - 0.3128*x)}
network: {kind: complete, nodes: 3}
per_node: {a: a*(1 + 0.2*cos(2*index))}
sweep: {a: [0.916, 0.934]}
protocol: linear
