# Growth rates of one pair, round the critical mobility ratio (Fernandes and de Aguiar 2012, Fig. 2a)
name: fernandes-fig2a
model: mimura-murray
parameters: {eps: 0.06}
network: {kind: barabasi-albert, nodes: 200, mean_degree: 10}
sweep:
  sigma: [14, 15.5, 17]
protocol: linear
measure: [dispersion]
