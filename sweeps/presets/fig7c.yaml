# The oscillatory bifurcation of Model F (Hata et al. 2013, Fig. 7c)
name: fig7c
model: hata-f
parameters: {eps: 1.6, sigma_u: 0.01, sigma_v: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The paper's 0.3347 lies just below every network's threshold, so distances are used.
  sigma_w:
    threshold_between: [0.1, 1]
    distance: {from: -5e-5, to: 1e-2, points: 48, scale: symlog, closest: 5e-5}
start: critical-mode
