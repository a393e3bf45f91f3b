# The oscillatory bifurcation of Model D (Hata et al. 2013, Fig. 7a)
name: fig7a
model: hata-d
parameters: {eps: 0.34, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The paper's 0.2323 lies just below every network's threshold, so distances are used.
  sigma_u:
    threshold_between: [0.1, 1]
    distance: {from: -2e-5, to: 5e-3, points: 48, scale: symlog, closest: 2e-5}
start: critical-mode
