# Far from the threshold the top predator dies out, from some starts (Hata et al. 2014, Fig. 6)
name: fig6
model: hata-a
parameters: {eps: 0.1, sigma_u: 6.75, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}
ensemble: {starts: 64, seed: 10}
# A run in which w is still alive is chaotic, and may be marked not-converged.
integrate: {transient: 19000, average: 1000}
measure: [{series: {points: 2000, node_points: 64}}]
