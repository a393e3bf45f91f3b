# Growth rates at the oscillatory threshold (Hata et al. 2014, Fig. 4a)
name: fig4a
model: hata-a
parameters: {eps: 0.45, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  sigma_u: {threshold_between: [0.3, 2], distance: [1e-5]}   # the paper has 0.5342
protocol: linear
measure: [dispersion]
