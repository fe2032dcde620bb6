# Real networks are tangled: does the answer depend on the seed?
notebook: seed_agreement_cell.py
replications: 20
seed: 1
parameters:
  max_vertices: 1000
