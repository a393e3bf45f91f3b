model:
  species: [S,E,C]
  parameters: {v: 1.1}
  equations: {S: v-1000*S*E+100*C, E: -1000*S*E+101*C, C: 1000*S*E-101*C}
  diffusion: {S: 1}
network: {kind: path, nodes: 3}
start: {kind: values, S: 0, E: 0.2+0.8*index, C: 0}
observe: {sub: mean(S)}
