# A travelling wave in a continuous medium (Hata et al. 2014, Fig. 2c)
name: fig2c
model: hata-a
parameters: {eps: 0.8, sigma_u: 0.535, sigma_v: 0.01, sigma_w: 0.01}
# The unstable band is narrow, so the line must hold a whole number of
# wavelengths. This one has room for six, with 20 nodes to each.
network: {kind: continuum, length: 20, nodes: 120}
start: critical-mode
measure: [series]
