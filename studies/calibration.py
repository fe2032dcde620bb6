"""Simulation-based calibration of the Bayesian fit."""

from studies._sweeping import sweep_and_store

if __name__ == "__main__":
    sweep_and_store("calibration")
