# Right: a loop. Locking is lost between K = 1.2 and 0.8 (fold at 1) and does not return by 8; the runs show it (v_mean 0 forward, 25 back).
model:
  species: [th,w]
  parameters: {P: 0, K: 1}
  equations: {th: w, w: P-0.2*w+K*neighbours(sin(other(th)-th))}
network: {kind: path, nodes: 2}
per_node: {P: 2*index-1}
start: {kind: values, th: 0, w: 0}
observe: {v: mean(w^2)}
sweep: {K: [8,4,2,1.2,0.8]}
protocol: hysteresis
output: {report: false}
