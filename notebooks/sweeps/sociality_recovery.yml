# A population with hubs, and samples of a few hundred vertices.
notebook: simulation_cell.py
replications: 150
seed: 1
parameters:
  chains: 2
  effective_draws: 50
  population_size: 2000
  alpha: -1.5
  psi: 40
  tau: 0.8
  n_egos: 4
  waves: 2
  model: sociality
