# Right: every run ends with both patches empty, which is uniform.
model: {species: [n], parameters: {K: 3}, noise: {xi: local}, equations: {n: n*(1 - n/K) + sqrt(n*(3 + n/K))*xi}, diffusion: {n: 0.1}}
network: {kind: path, nodes: 2}
start: {kind: values, n: K}
sweep: {K: [2, 4]}
ensemble: {starts: 64}
integrate: {transient: 0, average: 300}
