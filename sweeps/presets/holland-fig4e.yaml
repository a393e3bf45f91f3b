# Amplitudes and transients against prey dispersal (Holland and Hastings 2008, Fig. 4e,f)
name: holland-fig4e
model: rosenzweig-macarthur
# For the paper's random networks:
#   --set network.kind=random --set sweep.network.rewired=
network: {kind: ring, nodes: 10, mean_degree: 4}
sweep:
  d_h: {from: 2^-13, to: 2^-6, step: 2, scale: log}
  network.rewired: [0, 1, 2, 3]
ensemble: {networks: 24}   # the paper has 150 or more
start: log-uniform
# Runs that are still in their transient are marked not-converged. Their clusters are counted all the same.
integrate: {transient: 9000, average: 1000}
measure: [transients]
