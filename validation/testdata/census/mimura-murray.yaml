# Subcritical patterns, on a network too large for dense matrices
model: mimura-murray
parameters: {eps: 0.12}
network: {kind: barabasi-albert, nodes: 160, mean_degree: 6}
sweep: {sigma: [14, 16, 20, 30]}
