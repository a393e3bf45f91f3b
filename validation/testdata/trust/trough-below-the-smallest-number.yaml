# The prey dips to 1e-461 on all patches together.
model:
  species: [x, y]
  parameters: {K: 60}
  equations: {x: x*(1 - x/K) - x*y/(1 + x), y: 1.5*x*y/(1 + x) - 0.1*y}
  diffusion: {x: 0.5, y: 0.5}
network: {kind: path, nodes: 2}
start: {kind: values, x: 1 + 0.1*index, y: 1}
sweep: {K: [60]}
observe: {depth: mean(log10(x))}
