# Oscillators whose synchrony the dispersal of one species breaks
model:
  species: [x, y]
  parameters: {c: 1}
  define: {r: x^2 + y^2}
  equations: {x: x - 3*y - r*(x - c*y), y: y + 3*x - r*(y + c*x)}
  diffusion: {x: 0.3}
  guess: {x: 0, y: 0}
network: {kind: watts-strogatz, nodes: 12, mean_degree: 4}
sweep: {c: [0.5, 1.5, 2.2, 2.6]}
