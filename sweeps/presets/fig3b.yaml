# The oscillatory bifurcation of Model C (Hata et al. 2014, Fig. 3b)
name: fig3b
model: hata-c
parameters: {eps: 1.6, sigma_u: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  # The caption names sigma_u, but the control is sigma_v, as the paper's text says.
  # The paper's 0.6685 lies just below every network's threshold, so distances are used.
  sigma_v:
    threshold_between: [0.3, 2]
    distance: {from: -1e-4, to: 2e-2, points: 48, scale: symlog, closest: 1e-4}
start: critical-mode
