model:
  species: [th]
  parameters: {I: 1e-5}
  equations: {th: 1-cos(th)+(1+cos(th))*I}
network: {kind: complete, nodes: 1}
start: {kind: values, th: 0}
observe: {c: mean(cos(th))}
