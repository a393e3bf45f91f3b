# The prey of a chemostat dips by sixty decades, in a cycle that is eighty times as long as the forcing's.
model:
  species: [s, x, y]
  parameters: {f: 4.981, w: 0.142, h: 0.1902}
  equations:
    s: w*(f*(1 + 0.07426*sin(2*pi*t/1.397)) - s) - 2*s*x/(0.1 + s)
    x: 2*s*x/(0.1 + s) - w*x - x*y/(h + x)
    y: x*y/(h + x) - w*y
network: {kind: complete, nodes: 1}
start: {kind: values, s: 0.3583, x: 0.3614, y: 0.1738}
sweep: {f: [4.981]}
observe: {prey: mean(x)}
