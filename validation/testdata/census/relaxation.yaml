# Relaxation oscillators of FitzHugh and Nagumo
model:
  species: [v, w]
  parameters: {D: 0.01}
  equations: {v: v - v^3/3 - w + 0.5, w: 0.08*(v + 0.7 - 0.8*w)}
  diffusion: {v: 0.005, w: D}
network: {kind: random, nodes: 8, mean_degree: 3}
sweep: {D: [0.001, 0.03, 0.2, 1]}
