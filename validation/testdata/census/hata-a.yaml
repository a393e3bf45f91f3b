# The oscillatory Turing instability far from its threshold, where modes compete
model: hata-a
parameters: {eps: 0.7, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: watts-strogatz, nodes: 24, mean_degree: 4}
sweep: {sigma_u: {threshold_between: [0.3, 3], distance: [0.02, 0.1, 0.2, 0.4]}}
