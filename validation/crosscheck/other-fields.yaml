# Models from other fields, in the form of models.yaml.
double-diffusion: # oceanography: salt fingers, cut down to three modes
  equations: {a: s*(r*b - a), b: a*(1 - c) - b, c: k*(a*b - c)}
  parameters: {r: [0.3, 12], s: [0.5, 7], k: [0.5, 3]}
  start: {a: [-2, 2], b: [-1, 1], c: [0.1, 1]}
gas-discharge: # plasma physics: a current through a gap, behind a resistor
  equations: {U: E - U - U*j, j: (j*(U*(1 + g*j/(1 + j)) - 1) + s)/T}
  parameters: {E: [0.3, 4], g: [0.05, 1], T: [0.05, 5], s: [0.00001, 0.01]}
  start: {U: [0.3, 2], j: [0.05, 1]}
  guess: {U: 0.8, j: 0.5}
micro-resonator: # engineering: a driven beam, averaged over its cycle
  equations: {u: -u + (D - u^2 - v^2)*v + p*u, v: -v - (D - u^2 - v^2)*u - p*v + F}
  parameters: {p: [0.1, 3], D: [-2, 3], F: [0.01, 1]}
  start: {u: [-1.5, 1.5], v: [-1.5, 1.5]}
cubic-autocatalator: # chemistry, with an uncatalysed step
  equations: {a: m - a*b^2 - k*a, b: a*b^2 + k*a - b}
  parameters: {m: [0.1, 2], k: [0.01, 0.2]}
  start: {a: [0.3, 2], b: [0.3, 2]}
  guess: {a: 1, b: m}
quorum: # microbiology: cells that make their own signal
  equations: {n: n*(1 - n/K), s: n*(b + s^3/(1 + s^3)) - d*s}
  parameters: {K: [0.3, 20], b: [0.01, 0.2], d: [0.3, 3]}
  start: {n: [0.01, 1], s: [0.01, 3]}
  logs: [n]
inflammation: # immunology: a pathogen, and cells that it calls up
  equations: {p: p*(r*(1 - p/20) - m/(1 + 0.2*p)), m: 0.05 + k*p/(1 + p) - d*m}
  parameters: {r: [0.1, 4], k: [0.2, 2], d: [0.1, 0.5]}
  start: {p: [0.1, 10], m: [0.1, 2]}
  logs: [p]
vaccination: # public health: with waning protection
  equations: {s: w*v + i - b*s*i - f*s, i: b*(s + e*v)*i - i, v: f*s - w*v - e*b*v*i}
  parameters: {b: [0.5, 12], f: [0.01, 0.5], w: [0.005, 0.1], e: [0.02, 0.4]}
  start: {s: [0.3, 0.8], i: [0.005, 0.3], v: [0.05, 0.4]}
  totals: [[1, 1, 1]]
  logs: [i]
leslie-gower: # ecology: a predator with other food
  equations: {x: x*(1 - x - a*y/(h + x)), y: r*y*(1 - y/(c + x))}
  parameters: {a: [0.2, 3], h: [0.05, 0.5], r: [0.02, 1], c: [0.01, 0.2]}
  start: {x: [0.1, 1], y: [0.1, 1]}
  logs: [x, y]
job-search: # labour economics: unemployment and vacancies
  equations: {u: s*(1 - u) - m*u*v/(u + v + 0.001), v: k*v*(p*m*u/(u + v + 0.001) - 1) + 0.0001}
  parameters: {p: [0.5, 20], s: [0.01, 0.1], m: [0.3, 1.5], k: [0.05, 5]}
  start: {u: [0.02, 0.3], v: [0.01, 0.2]}
  guess: {u: 0.1, v: 0.05}
cloud-and-rain: # meteorology
  equations: {H: (H0 - H)/T - H*R, R: k*(a*H^3/(1 + N) - R), N: 1 - N - 5*N*R}
  parameters: {H0: [0.3, 6], T: [0.5, 5], k: [0.1, 3], a: [0.05, 1]}
  start: {H: [0.2, 2], R: [0.05, 1], N: [0.1, 1]}
half-centre: # motor control: two neurons that inhibit each other, and tire
  equations:
    x: -x + 1/(1 + exp(-10*(c - w*y - 0.6*a)))
    y: -y + 1/(1 + exp(-10*(1.02*c - w*x - 0.6*b)))
    a: e*(x - a)
    b: e*(y - b)
  parameters: {c: [0.1, 2], w: [0.4, 1.2], e: [0.01, 0.3]}
  start: {x: [0.05, 0.95], y: [0.05, 0.95], a: [0.1, 0.6], b: [0.1, 0.6]}
dislocations: # materials science: mobile and stored, under a steady strain
  equations: {m: S*(1 + m^2/(1 + 0.05*m^2)) - m - m*f, f: e*(m - f)}
  parameters: {S: [0.2, 8], e: [0.01, 2]}
  start: {m: [0.2, 5], f: [0.2, 5]}
  guess: {m: 2, f: 2}
