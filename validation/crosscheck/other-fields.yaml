# Models from other fields, in the form of models.yaml.
motor: # electrical machines: a synchronous motor with permanent magnets
  equations: {d: -d + q*w, q: -q - d*w + g*w, w: s*(q - w) - L}
  parameters: {g: [0.5, 22], s: [3, 7], L: [0.01, 1]}
  start: {d: [0.1, 5], q: [-2, 2], w: [-2, 2]}
valve: # acoustics: a reed on a pipe, after Rayleigh
  equations: {p: u, u: -p - d*u + z*(g*u - u^3 - 0.3*u^2)}
  parameters: {g: [0.02, 3], z: [0.1, 3], d: [0.03, 0.4]}
  start: {p: [-1, 1], u: [-1, 1]}
thermal-runaway: # combustion, after Sal'nikov
  equations: {a: m - k*a*exp(T/(1 + 0.15*T)), T: a*exp(T/(1 + 0.15*T)) - T}
  parameters: {m: [0.01, 1], k: [0.02, 0.2]}
  start: {a: [0.05, 0.6], T: [0.2, 3]}
ice-sheet: # glaciology: ice and temperature
  equations: {L: e*(1 + tanh(T) - L), T: -T + c*tanh(2*T) + Q - 1.5*L}
  parameters: {Q: [0.2, 3], c: [0.3, 1.2], e: [0.005, 0.3]}
  start: {L: [0.2, 1.8], T: [-1, 1]}
thyroid: # endocrinology
  equations: {s: 1/(1 + h^n) - s, h: a*G*s/(1 + s) - 0.1*h, G: g*G*(4*s - 1 - 0.1*G)}
  parameters: {a: [0.02, 3], n: [1, 4], g: [0.002, 0.1]}
  start: {s: [0.1, 1], h: [0.3, 2], G: [0.2, 3]}
  logs: [G]
phage: # microbiology: bacteria, infected cells and phage in a flow
  equations: {b: b*(1 - b - i) - a*b*v - 0.1*b, i: a*b*v - i/T - 0.1*i, v: B*i/T - a*b*v - 0.5*v}
  parameters: {B: [1.5, 25], a: [0.05, 0.5], T: [0.3, 2]}
  start: {b: [0.2, 0.9], i: [0.001, 0.05], v: [0.01, 1]}
  logs: [b]
pollination: # mutualism with saturating benefits
  equations: {p: p*(r + b*a/(1 + a) - p), a: a*(-m + c*p/(1 + p) - 0.5*a)}
  parameters: {m: [0.05, 2], r: [-0.3, 0.5], b: [1, 3], c: [1, 4]}
  start: {p: [0.1, 3], a: [0.1, 3]}
  logs: [p, a]
coral: # marine ecology, after Mumby
  equations: {M: M*(0.1*C - g/(1.01 - C) + 0.8*(1 - M - C)), C: C*(r*(1 - M - C) - d - 0.1*M)}
  parameters: {g: [0.05, 0.6], r: [0.7, 1.3], d: [0.2, 0.5]}
  start: {M: [0.05, 0.45], C: [0.05, 0.45]}
  logs: [M, C]
markets: # finance: trend followers beside value traders
  equations: {p: -b*(p - v) + c*tanh(m), m: a*(-b*(p - v) + c*tanh(m) - m)}
  parameters: {c: [0.3, 6], b: [0.05, 1], a: [0.1, 5], v: [1, 100]}
  start: {p: [1, 100], m: [-1, 1]}
traffic: # transport: one car behind another, after Bando
  equations: {h: u - v, v: a*(tanh(h - 2) + 0.964 - v) + b*(u - v)/(1 + h^2)}
  parameters: {a: [0.05, 5], u: [0.4, 1.2], b: [0.01, 2]}
  start: {h: [1, 4], v: [0.2, 1.5]}
  guess: {h: 2, v: 1}
receptor: # signalling: a kinase cycle that activates itself
  equations: {x: -(s + k*y^2)*x/(K + x) + y/(K + y), y: (s + k*y^2)*x/(K + x) - y/(K + y)}
  parameters: {s: [0.02, 2], k: [0.3, 5], K: [0.005, 0.5]}
  start: {x: [0.3, 1], y: [0.01, 0.6]}
  totals: [[1, 1]]
nucleation: # materials: monomers, nuclei and the mass of fibrils
  equations: {m: J - 2*k*m^2 - g*m*P - 0.01*m, P: k*m^2 + f*M - 0.05*P, M: 2*k*m^2 + g*m*P - 0.05*M}
  parameters: {J: [0.001, 10], k: [0.000001, 0.01], g: [1, 1000], f: [0.00001, 0.003]}
  start: {m: [0.1, 5], P: [0.000001, 0.001], M: [0.00001, 0.01]}
