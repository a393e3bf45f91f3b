model:
  species: [s, i, r]
  parameters: {b: 1.557, g: 0.6888, w: 0.07932}
  equations: {s: -(b*(1+0.3538*sin(2*pi*t/1.572)))*s*i + w*r, i: (b*(1+0.3538*sin(2*pi*t/1.572)))*s*i - g*i, r: g*i - w*r}
  diffusion: {}
network: {kind: complete, nodes: 1}
start: {kind: values, s: 0.5141, i: 0.01044, r: 0.05644}
sweep:
  b: [0.4451, 0.94, 8.173]
observe: {all_s: mean(s), all_i: mean(i), all_r: mean(r)}
integrate: {method: auto}
