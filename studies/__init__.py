"""Drivers of the full-scale runs stored in data/. Each runs as `python -m studies.NAME`."""
