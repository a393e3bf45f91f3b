# Irregular networks keep more clusters, for longer (Holland and Hastings 2008, Fig. 3)
name: holland-fig3
model: rosenzweig-macarthur
parameters: {phi: 5}
# For the paper's random networks:
#   --set network.kind=random --set sweep.network.rewired=
network: {kind: ring, nodes: 10, mean_degree: 4}
sweep:
  network.rewired: [0, 1, 2, 3]
ensemble: {networks: 100}   # a new network and start for each run
start: log-uniform
# Runs that are still in their transient are marked not-converged. Their clusters are counted all the same.
integrate: {transient: 9000, average: 1000}
measure: [clusters, transients]
