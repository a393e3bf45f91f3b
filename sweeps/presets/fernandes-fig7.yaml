# The patterns of three pairs (Fernandes and de Aguiar 2012, Fig. 7)
name: fernandes-fig7
model: mimura-murray-3
parameters: {eps: 0.12, sigma: 20, gamma: 0.05}
network: {kind: barabasi-albert, nodes: 1000, mean_degree: 20}
# Single nodes go on switching branch for a long time, so the time is fixed.
integrate: {transient: 250, average: 50}
measure: [competition]
