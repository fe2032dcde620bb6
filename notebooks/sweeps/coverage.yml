# A population as sparse as the patent network, sampled for a fixed number of waves.
notebook: simulation_cell.py
replications: 300
seed: 1
parameters:
  chains: 2
  effective_draws: 50
  population_size: 6000
  alpha: -0.3
  psi: 215
  waves: 3
  fits: [corrected]
