# Amplitudes and transients against predator efficiency (Holland and Hastings 2008, Fig. 4a,b)
name: holland-fig4a
model: rosenzweig-macarthur
# For the paper's random networks:
#   --set network.kind=random --set sweep.network.rewired=
network: {kind: ring, nodes: 10, mean_degree: 4}
sweep:
  phi: {from: 2.5, to: 6, step: 0.5}
  network.rewired: [0, 1, 2, 3]
ensemble: {networks: 24}   # the paper has 150 or more
start: log-uniform
# Runs that are still in their transient are marked not-converged. Their clusters are counted all the same.
integrate: {transient: 9000, average: 1000}
measure: [transients]
