# Every state without infection is steady. Which one a run reaches depends on all its steps.
model:
  species: [s, i, r]
  parameters: {b: 2}
  equations: {s: -b*s*i, i: b*s*i - i, r: i}
network: {kind: complete, nodes: 1}
start: {kind: values, s: 0.99, i: 0.01, r: 0}
observe: {S: mean(s)}
sweep: {b: [2, 10]}
