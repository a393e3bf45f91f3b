# Models from other fields, in the form of models.yaml.
convection: # fluid dynamics, after Shimizu and Morioka
  equations: {x: y, y: x*(1 - z) - l*y, z: x^2 - a*z}
  parameters: {l: [0.9, 3], a: [0.3, 2]}
  start: {x: [-1, 1], y: [-0.5, 0.5], z: [0.2, 1.5]}
ring-oscillator: # electronics: three inverters
  equations: {a: -a - tanh(g*c + u), b: r*(-b - tanh(g*a)), c: -c - tanh(g*b)}
  parameters: {g: [0.5, 12], r: [0.2, 5], u: [0.01, 0.5]}
  start: {a: [-1, 1], b: [-1, 1], c: [-1, 1]}
second-harmonic: # nonlinear optics in a cavity
  equations: {a: E - a + a*u + b*v, b: -b + a*v - b*u, u: -g*u - (a^2 - b^2)/2, v: -g*v - a*b}
  parameters: {E: [0.5, 9], g: [0.3, 2]}
  start: {a: [0.5, 2], b: [-0.5, 0.5], u: [-1, 0], v: [-0.5, 0.5]}
  guess: {a: 1.5, b: 0, u: -1, v: 0}
glycolysis: # biochemistry: an allosteric enzyme
  equations: {s: v - m*s*(1 + p)^2/(L + (1 + s)*(1 + p)^2), p: m*s*(1 + p)^2/(L + (1 + s)*(1 + p)^2) - k*p}
  parameters: {v: [0.05, 1], m: [2, 6], L: [100, 5000], k: [0.05, 0.2]}
  start: {s: [1, 30], p: [0.5, 10]}
  guess: {s: 10, p: v/k}
bone: # physiology: two kinds of cell that regulate each other by powers
  equations: {c: a*c^g/sqrt(b) - 0.2*c, b: 4*c - d*b}
  parameters: {g: [0.3, 1.15], a: [1, 4], d: [0.02, 0.2]}
  start: {c: [0.5, 5], b: [100, 300]}
  guess: {c: 1, b: 200}
macroparasite: # parasitology, after Anderson and May
  equations: {H: H*(1 - H/K) - a*P, P: P*(l*H/(1 + H) - 1 - a - 3*a*P/H)}
  parameters: {l: [0.8, 8], a: [0.02, 0.5], K: [2, 30]}
  start: {H: [1, 8], P: [0.1, 2]}
  guess: {H: 1, P: 1}
  logs: [P]
intraguild: # community ecology: an omnivore and its prey share a resource
  equations: {R: R*(1 - R/K - N - 0.2*P), N: N*(R - 0.3 - c*P), P: P*(0.15*R + 0.5*c*N - 0.3 - 0.05*P)}
  parameters: {K: [0.2, 6], c: [0.3, 1.5]}
  start: {R: [0.2, 1.5], N: [0.1, 0.8], P: [0.1, 0.8]}
  logs: [R, N, P]
opinions: # social dynamics with attention
  equations: {x: -x + tanh(u*x + b), u: e*(h + k*x^2 - u)}
  parameters: {h: [0.2, 2], k: [0.1, 3], e: [0.01, 1], b: [0.0001, 0.1]}
  start: {x: [-0.8, 0.8], u: [0.2, 2]}
catchment: # hydrology: soil water, a quick store and groundwater
  equations: {s: P*(1 - s^2) - E*s - K*s^5, q: P*s^2 - 3*q^1.5, g: K*s^5 - r*g}
  parameters: {P: [0.01, 3], E: [0.02, 0.5], K: [0.1, 20], r: [0.0001, 0.1]}
  start: {s: [0.1, 0.8], q: [0.05, 0.5], g: [0.5, 20]}
  guess: {s: 0.4, q: 0.1, g: 5}
governor: # control engineering: Watt's, after Vyshnegradsky, with saturating parts
  equations: {x: y, y: -x - d*y + tanh(w), w: -k*tanh(x) - 0.05*w + F}
  parameters: {k: [0.1, 3], d: [0.2, 2], F: [0.001, 0.05]}
  start: {x: [-0.5, 0.5], y: [-0.5, 0.5], w: [-1, 1]}
dimer: # physical chemistry: binding, with a slow change of shape
  equations: {m: -2*k*m^2 + 2*d, d: k*m^2 - d - a*d + b*c, c: a*d - b*c}
  parameters: {k: [0.01, 10000], a: [0.001, 1], b: [0.0001, 0.1]}
  start: {m: [0.2, 2], d: [0.01, 0.3], c: [0.001, 0.1]}
  totals: [[1, 2, 2]]
sleep: # sleep research: two populations that inhibit each other, and a pressure
  equations: {v: -v - 2/(1 + exp(-4*m)) + h - D, m: -m - 2/(1 + exp(-4*v)) + 1, h: e*(4/(1 + exp(-4*m)) - h)}
  parameters: {D: [0.1, 3.5], e: [0.005, 0.2]}
  start: {v: [-1, 1], m: [-1, 1], h: [0.5, 3]}
