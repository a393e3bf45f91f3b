model:
  species: [n]
  parameters: {r: 0.1, m: 0}
  equations: {n: "n*(r-m-n)+laplacian(n)+3*laplacian(n,flow)"}
network: {kind: path, nodes: 80}
layers: {flow: {kind: path, directed: true}}
per_node: {m: "4*(index==79)"}
start: {kind: values, n: 0.1}
sweep: {r: [0.3,0.9]}
observe: {N: sum(n)}
