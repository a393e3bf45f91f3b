model:
  species: [N,P]
  parameters: {m: 0.05}
  equations: {N: 2*N*(1-N/100)-N*P/(5+N), P: P*(0.5*N/(5+N)-m)}
  diffusion: {N: 0.05, P: 0.05}
network: {kind: ring, nodes: 3}
sweep: {m: [0.1]}
