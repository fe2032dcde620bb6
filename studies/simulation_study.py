"""The paper's simulation study: 900 samples, each fitted corrected and naive."""

from studies._sweeping import sweep_and_store

if __name__ == "__main__":
    sweep_and_store("simulation_study")
