# The stationary Turing bifurcation is subcritical, with hysteresis (Hata et al. 2014, Fig. 4d)
name: fig4d
model: hata-a
parameters: {eps: 0.5, sigma_u: 1, sigma_w: 1}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {seed: 10}
sweep:
  sigma_v: {from: 0.023, to: 0.021, step: 0.000025}
protocol: hysteresis   # down and back up, each run starting where the last one ended
