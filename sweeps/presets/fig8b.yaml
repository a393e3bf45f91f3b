# Oscillations although w does not move (Hata et al. 2013, Fig. 8b)
name: fig8b
model: hata-a
parameters: {eps: 0.4, sigma_v: 0.01, sigma_w: 0}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The paper's pattern is at sigma_u = 0.2724.
  sigma_u:
    threshold_between: [0.1, 1]
    distance: {from: -2e-5, to: 5e-3, points: 48, scale: symlog, closest: 2e-5}
start: critical-mode
