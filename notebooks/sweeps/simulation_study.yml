# The design of the paper's section 3.2.
notebook: simulation_cell.py
replications: 100
seed: 1
parameters:
  chains: 2
  effective_draws: 50
  population_size: 1000
  waves: 2
grid:
  alpha: [-2, -1.75, -1.5]
  psi: [1, 2, 3]
