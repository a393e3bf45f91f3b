# Goldbeter and Koshland's switch. Each rate is constant until its substrate is all but gone, and has a pole beyond.
model:
  species: [x, y]
  parameters: {a: 1, K: 0.0002432}
  equations: {x: -a*x/(K + x) + y/(K + y), y: a*x/(K + x) - y/(K + y)}
  diffusion: {x: 0.1629, y: 0.1049}
network: {kind: path, nodes: 2}
start: {kind: values, x: 0.9902 - 0.6635*index, y: 0.7018 - 0.0767*index}
sweep: {a: [0.578, 0.7, 0.9283, 1.3, 1.869]}
