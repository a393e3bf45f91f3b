# A stationary pattern in a continuous medium (Hata et al. 2014, Fig. 2d)
name: fig2d
model: hata-a
parameters: {eps: 0.65, sigma_u: 1, sigma_v: 0.022, sigma_w: 1}
# The unstable band is narrow, so the line must hold a whole number of
# wavelengths. This one has room for six, with 20 nodes to each.
network: {kind: continuum, length: 18.2, nodes: 120}
measure: [series]
