model: {species: [x, y, z], parameters: {m: 0.5, k: 1e5}, guess: {x: 0, y: 0, z: 0}, define: {g: m - x^2 - y^2}, equations: {x: g*x - y, y: g*y + x, z: k*(x - z)}}
network: {kind: complete, nodes: 1}
sweep: {m: [-0.5, 0.5]}
