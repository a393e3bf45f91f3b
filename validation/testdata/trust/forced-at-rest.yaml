# A Duffing oscillator whose damping is forced comes to rest in a well, where its velocity is zero but for rounding.
model:
  species: [x, y]
  parameters: {a: 0.3967, d: 0.07712}
  equations: {x: 10*y, y: 10*(-d*(1 + 0.3484*sin(2*pi*10*t/11.11))*y + a*x - x^3)}
  diffusion: {}
network: {kind: complete, nodes: 1}
start: {kind: values, x: 1.334, y: 0.7636}
sweep:
  a: [0.3967]
observe: {speed: mean(y)}
output: {report: false}
