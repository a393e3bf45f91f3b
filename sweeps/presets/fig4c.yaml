# Growth rates at the stationary threshold (Hata et al. 2014, Fig. 4c)
name: fig4c
model: hata-a
parameters: {eps: 0.5, sigma_u: 1, sigma_w: 1}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  sigma_v: {threshold_between: [0.005, 0.5], distance: [1e-5]}   # the paper has 0.022
protocol: linear
measure: [dispersion]
