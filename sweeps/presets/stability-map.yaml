# Where Model A is unstable, over overall and relative mobility
name: stability-map
model: hata-a
parameters: {sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  sigma_u: {from: 0.3, to: 1.5, points: 200}
  eps: {from: 0.02, to: 3, points: 200, scale: log}
protocol: linear
