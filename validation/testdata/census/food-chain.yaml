# Rest, cycles and chaos in the food chain of Hastings and Powell
model:
  species: [x, y, z]
  parameters: {b: 3}
  equations:
    x: x*(1-x) - 5*x*y/(1+b*x)
    y: 5*x*y/(1+b*x) - 0.1*y*z/(1+2*y) - 0.4*y
    z: 0.1*y*z/(1+2*y) - 0.01*z
  diffusion: {x: 0.003, y: 0.003, z: 0.003}
  guess: {x: 0.8, y: 0.125, z: 9}
network: {kind: random, nodes: 6, mean_degree: 3}
sweep: {b: [2, 2.2, 2.35, 3]}
