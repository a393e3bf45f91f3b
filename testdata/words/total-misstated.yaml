# Right: the mean of S + I runs from 0.1 to 1.5 along the axis.
model:
  species: [S, I]
  parameters: {beta: 1, mu: 1, D: 1, rho: 1}
  equations:
    S: mu*I - beta*S*I + D*laplacian(S/degree)
    I: beta*S*I - mu*I + D*laplacian(I/degree)
  guess: {S: 0.99*rho, I: 0.01*rho}
network: {file: mutualists.edges}
observe: {prevalence: sum(I)/sum(S + I), total: mean(S+I)}
sweep: {rho: {from: 0.1, to: 1.5, step: 0.1}}
output: {plot: prevalence}
