# An oscillatory Turing pattern, localised on some nodes (Hata et al. 2014, Fig. 2a)
name: fig2a
model: hata-a
parameters: {eps: 0.22, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The paper's sigma_u = 0.535 is about this far from the threshold.
  sigma_u: {threshold_between: [0.3, 2], distance: [8e-4]}
start: critical-mode
measure: [series]
