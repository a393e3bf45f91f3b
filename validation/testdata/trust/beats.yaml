model:
  species: [x]
  parameters: {w: 1.01}
  equations: {x: -x+2+sin(t)+sin(w*t)}
network: {kind: path, nodes: 2}
observe: {x2: mean(x^2)}
sweep: {w: [1.001]}
