# A population with hubs, and samples of about 300 vertices.
notebook: simulation_cell.py
replications: 60
seed: 1
parameters:
  population_size: 2000
  alpha: -1.5
  psi: 40
  tau: 0.8
  n_egos: 5
  waves: 2
  model: sociality
