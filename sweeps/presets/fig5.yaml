# The pattern follows the critical eigenvector, from hubs to periphery (Hata et al. 2014, Fig. 5)
name: fig5
model: hata-a
parameters: {sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The paper's sigma_u = 0.535 is about this far from the threshold.
  sigma_u: {threshold_between: [0.3, 2], distance: [7e-4]}
  eps: [0.22, 0.79]
start: critical-mode
measure: [dispersion, eigenvectors]
