# Fig. 4b of Hata et al. over 32 random networks
name: fig4b-ensemble
model: hata-a
parameters: {eps: 0.45, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {networks: 32}
sweep:
  sigma_u:
    threshold_between: [0.3, 2]
    # Closer in, networks with two nearly equal modes need minutes for each run.
    distance: [-3e-4, 3e-4, 5e-4, 1e-3, 2e-3, 3e-3, 5e-3, 1e-2]
start: critical-mode
integrate: {tolerance: 0.03}   # networks differ by far more than this
