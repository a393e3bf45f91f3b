model:
  species: [u, v]
  parameters: {b: 8, c: 10, Du: 3, Dv: 10, T: 0.1}
  define: {first: "mod(t, T) < 0.3*T"}
  equations:
    u: 1 - (b+1)*u + c*u^2*v + Du*if(first, laplacian(u), laplacian(u, twin))
    v: b*u - c*u^2*v + Dv*if(first, laplacian(v), laplacian(v, twin))
  guess: {u: 1, v: b/c}
network: {labels: [a, b, c, d, e, f], edges: "1 2, 3 4, 5 6"}
layers: {twin: {labels: [a, b, c, d, e, f], edges: "2 3, 4 5, 6 1"}}
sweep: {T: [0.1]}
integrate: {transient: 1000, average: 100}
