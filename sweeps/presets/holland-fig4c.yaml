# Amplitudes and transients against predator dispersal (Holland and Hastings 2008, Fig. 4c,d)
name: holland-fig4c
model: rosenzweig-macarthur
# For the paper's random networks:
#   --set network.kind=random --set sweep.network.rewired=
network: {kind: ring, nodes: 10, mean_degree: 4}
sweep:
  d_p: {from: 2^-11, to: 2^-4, step: 2, scale: log}
  network.rewired: [0, 1, 2, 3]
ensemble: {networks: 24}   # the paper has 150 or more
start: log-uniform
# Runs that are still in their transient are marked not-converged. Their clusters are counted all the same.
integrate: {transient: 9000, average: 1000}
measure: [transients]
