# Small populations, so that many replications are cheap and the prior matters.
notebook: calibration_cell.py
replications: 400
seed: 1
parameters:
  ranks: 20
