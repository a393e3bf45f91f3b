# The patterns of two weakly coupled pairs (Fernandes and de Aguiar 2012, Fig. 4)
name: fernandes-fig4
model: mimura-murray-2
parameters: {eps: 0.12, sigma: 20, gamma: 0.002}
network: {kind: barabasi-albert, nodes: 1000, mean_degree: 20}
# Single nodes go on switching branch for a long time, so the time is fixed.
integrate: {transient: 250, average: 50}
measure: [competition]
