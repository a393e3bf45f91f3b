# The oscillatory Turing bifurcation is supercritical (Hata et al. 2014, Fig. 4b)
name: fig4b
model: hata-a                # a built-in model, a model file, or equations written here
parameters: {eps: 0.45, sigma_v: 0.01, sigma_w: 0.01}
network: {kind: barabasi-albert, nodes: 50, mean_degree: 8}   # or {file: patches.edges}

sweep:
  sigma_u:
    threshold_between: [0.3, 2]   # each network has its own threshold
    # Distances from it, log-spaced on both sides from 1e-5 outwards.
    distance: {from: -2e-5, to: 1e-2, points: 256, scale: symlog, closest: 1e-5}

# The paper's network was not published. On this one, as in its figure, the first
# mode's pattern persists. Where a second mode joins it, runs take minutes longer.
ensemble: {networks: 1, starts: 1, seed: 10}
start: {kind: critical-mode}      # skips the slow growth; noise gives the same amplitudes
integrate: {tolerance: 0.01}      # each run goes on until its amplitude is known to 1%
