# Wright and Fisher's diffusion, counted in individuals, in populations of different sizes.
model:
  species: [n]
  noise: {xi: local}
  parameters: {N: 100}
  equations: {n: 0.1*(N - 2*n) + sqrt(N*n*(1 - n/N))*xi}
network: {kind: ring, nodes: 8}
per_node: {N: N*(1 + index)}
start: {kind: values, n: 50}
observe: {H: mean(2*n*(N - n)/N^2)}
integrate: {tolerance: 0.03}
