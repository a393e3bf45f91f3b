# The oscillatory bifurcation of Model B (Hata et al. 2014, Fig. 3a)
name: fig3a
model: hata-b
parameters: {eps: 0.25, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 37}   # a network whose first mode stands apart, which makes runs quick
sweep:
  # The paper's 0.6384 lies just below every network's threshold, so distances are used.
  sigma_u:
    threshold_between: [0.3, 2]
    distance: {from: -1e-4, to: 3e-2, points: 48, scale: symlog, closest: 1e-4}
start: critical-mode
