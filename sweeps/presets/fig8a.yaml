# Oscillations although v does not move (Hata et al. 2013, Fig. 8a)
name: fig8a
model: hata-a
parameters: {eps: 0.4, sigma_v: 0, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # With v immobile, a network with larger hubs goes stationary at any sigma_u, and has no threshold.
  sigma_u:
    threshold_between: [0.1, 0.5]
    distance: {from: -2e-5, to: 5e-3, points: 48, scale: symlog, closest: 2e-5}
start: critical-mode
