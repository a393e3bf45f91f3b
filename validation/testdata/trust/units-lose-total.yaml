model:
  species: [s, i, r]
  parameters: {b: 0.8907, g: 0.8305, w: 0.3602}
  equations: {s: 0.001*(-b*(s/1e-07)*(i/1e+08) + w*r), i: 1e+12*(b*(s/1e-07)*(i/1e+08) - g*(i/1e+08)), r: 10000*(g*(i/1e+08) - w*r)}
  diffusion: {}
network: {kind: complete, nodes: 1}
start: {kind: values, s: 6.235e-08, i: 441200.0, r: 0.00454}
sweep:
  b: [1.367, 1.491, 9.718]
observe: {all_s: mean(s), all_i: mean(i), all_r: mean(r)}
integrate: {method: auto}
