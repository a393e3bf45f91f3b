model:
  species: [x,y]
  parameters: {b: 70}
  equations: {x: 1-(b+1)*x+x^2*y, y: b*x-x^2*y}
network: {kind: complete, nodes: 1}
observe: {X: mean(x)}
