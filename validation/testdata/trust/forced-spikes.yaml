# A forced relaxation cycle, whose shortest step is a thousandth of the mean.
model:
  species: [u, v]
  parameters: {b: 36.9, a: 1.127}
  define: {B: b*(1 + 0.4989*sin(2*pi*t/28.99))}
  equations: {u: a - (B + 1)*u + u^2*v, v: B*u - u^2*v}
network: {kind: complete, nodes: 1}
start: {kind: values, u: 1, v: 1}
sweep: {b: [36.9]}
observe: {U: mean(u), V: mean(v)}
