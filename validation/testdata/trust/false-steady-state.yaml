model:
  species: [c, T]
  parameters: {Da: 0.1}
  equations: {c: -c + Da*(1-c)*exp(T), T: -4*T + 17*Da*(1-c)*exp(T)}
sweep: {Da: [0.1, 0.15, 0.2]}
network: {kind: complete, nodes: 1}
