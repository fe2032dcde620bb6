# The patent studies replace these settings with their own.
notebook: patent_sample.py
replications: 500
seed: 1
parameters:
  years: [1998, 2015]
  area: semiconductors
  max_vertices: 1000
