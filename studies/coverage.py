"""Interval coverage in the sparse regime. The simulation study supplies the dense regime."""

from studies._sweeping import sweep_and_store

if __name__ == "__main__":
    sweep_and_store("coverage")
