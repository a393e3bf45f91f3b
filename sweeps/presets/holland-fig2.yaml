# Total predator amplitude over time, for single runs (Holland and Hastings 2008, Fig. 2)
name: holland-fig2
model: rosenzweig-macarthur
network: {kind: ring, nodes: 10, mean_degree: 4}
sweep:
  # The paper shows phi = 2.75 on rings, and phi = 6 with two edges rewired.
  phi: [2.75, 6]
  network.rewired: [0, 2]
ensemble: {networks: 4}
start: log-uniform
# Runs that are still in their transient are marked not-converged. Their clusters are counted all the same.
integrate: {transient: 9000, average: 1000}
measure: [clusters, transients, series]
