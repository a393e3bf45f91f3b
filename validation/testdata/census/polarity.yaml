# Patterns of a conserved mass
model:
  species: [u, v]
  parameters: {m: 2.3}
  define: {f: v*(0.067 + u^2/(1 + u^2)) - u}
  equations: {u: f, v: -f}
  diffusion: {u: 0.02, v: 2}
  guess: {u: m/2, v: m/2}
network: {kind: random, nodes: 16, mean_degree: 4}
sweep: {m: [1.8, 2.4, 2.7, 3.5]}
