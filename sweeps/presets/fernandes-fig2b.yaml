# Growth rates of two pairs, round the critical mobility ratio (Fernandes and de Aguiar 2012, Fig. 2b)
name: fernandes-fig2b
model: mimura-murray-2
parameters: {eps: 0.06}
network: {kind: barabasi-albert, nodes: 200, mean_degree: 10}
sweep:
  sigma: [14, 15.5, 17]
protocol: linear
measure: [dispersion]
