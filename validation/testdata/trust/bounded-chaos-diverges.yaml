model:
  species: [x, y, z]
  equations: {x: y, y: z, z: -2.017*z + y^2 - x}
start: {kind: values, x: -0.9, y: 0, z: 0.5}
network: {kind: complete, nodes: 1}
