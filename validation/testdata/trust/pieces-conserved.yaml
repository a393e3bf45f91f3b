model:
  species: [S,I]
  parameters: {b: 2, g: 1}
  equations: {S: -b*S*I+g*I, I: b*S*I-g*I}
  diffusion: {S: 0.3, I: 0.1}
network: {labels: [a,b,c,d,e], edges: "1 2, 2 3, 4 5"}
start: {kind: values, S: {a: 2, b: 2, c: 2, "*": 0.4}, I: 0.01}
sweep: {b: [0.3,0.6,2,3]}
observe: {inf: sum(I)}
continuation: true
