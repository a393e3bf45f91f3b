# Apparent competition between two prey grows with their coupling (Fernandes and de Aguiar 2012, Fig. 5)
name: fernandes-fig5
model: mimura-murray-2
parameters: {eps: 0.12, sigma: 20}
network: {kind: barabasi-albert, nodes: 1000, mean_degree: 20}
sweep:
  gamma: [0, 0.002, 0.01, 0.05]
# The paper gives no start. The opposed fraction moves by up to 0.07 between noise of 0.001 and 0.01.
# Single nodes go on switching branch for a long time, so the time is fixed.
integrate: {transient: 250, average: 50}
measure: [competition]
