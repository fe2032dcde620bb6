"""Whether two seeds give the same estimate on samples of the patent network."""

from studies._sweeping import sweep_and_store

if __name__ == "__main__":
    sweep_and_store("seed_agreement")
