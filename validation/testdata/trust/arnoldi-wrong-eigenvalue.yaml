model:
  species: [x,y]
  parameters: {w: 1, D: 0.005, m: 0}
  equations: {x: m*x-w*y-x*(x^2+y^2), y: m*y+w*x-y*(x^2+y^2)}
  diffusion: {x: D, y: D}
  guess: {x: 0, y: 0}
network: {kind: ring, nodes: 400}
per_node: {w: "5+2*sin(1.7*index^2)+3*(index==0)", m: "m+0.025*(index==200)+0.015*(index==0)"}
protocol: linear
sweep: {m: [-0.02,-0.01,0]}
