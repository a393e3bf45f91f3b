# The oscillatory bifurcation of the extended Oregonator (Hata et al. 2013, Fig. 9b)
name: fig9b
model: extended-oregonator
parameters: {eps: 0.5, sigma_u: 0.01, sigma_v: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 38}   # a network whose first mode stands apart, which makes runs quick
sweep:
  # The paper's 0.16 lies just below every network's threshold, so distances are used.
  sigma_w:
    threshold_between: [0.05, 1]
    distance: {from: -1e-4, to: 1e-2, points: 32, scale: symlog, closest: 1e-4}
start: critical-mode
