# The oscillatory bifurcation of Model E (Hata et al. 2013, Fig. 7b)
name: fig7b
model: hata-e
parameters: {eps: 1.6, sigma_u: 0.01, sigma_v: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 3}   # a network whose first mode stands apart, which makes runs quick
sweep:
  # The paper's 0.4446 lies just below every network's threshold, so distances are used.
  sigma_w:
    threshold_between: [0.1, 1]
    distance: {from: -5e-5, to: 1e-2, points: 48, scale: symlog, closest: 5e-5}
start: critical-mode
