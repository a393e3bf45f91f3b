model:
  species: [x]
  parameters: {B: 0.1, C: 1, K: 5, D: 5, E: 0.9, H: 0.1, w: 1}
  equations:
    x: B + x*(1 - x/K)*(x/C - 1) + w*neighbours(x*other(x)/(D + E*x + H*other(x)))
network: {file: mutualists.edges}
start: {kind: values, x: 0.01}
observe: {xeff: sum(degree*x)/sum(degree), beta: w*sum(degree^2)/sum(degree)}
sweep: {w: {from: 0.1, to: 2, step: 0.1}}
protocol: hysteresis
continuation: true
output: {plot: xeff}
