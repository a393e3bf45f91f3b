# The stationary pattern of one pair (Fernandes and de Aguiar 2012, Fig. 3)
name: fernandes-fig3
model: mimura-murray
parameters: {eps: 0.12, sigma: 20}
network: {kind: barabasi-albert, nodes: 1000, mean_degree: 20}
# Single nodes go on switching branch for a long time, so the time is fixed.
integrate: {transient: 250, average: 50}
measure: [mean-field]
