# A stationary Turing pattern (Hata et al. 2014, Fig. 2b)
name: fig2b
model: hata-a
parameters: {eps: 0.5, sigma_u: 1, sigma_w: 1}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The paper's sigma_v = 0.022 is about this far from the threshold.
  sigma_v: {threshold_between: [0.005, 0.5], distance: [4e-5]}
measure: [series]
