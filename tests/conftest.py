import json
import signal
from pathlib import Path

import igraph as ig
import pandas as pd
import pytest

import snowlib

REFERENCE = Path(__file__).parent / "fixtures" / "reference"


@pytest.fixture(autouse=True, scope="session")
def hear_ctrl_c():
    """A background job starts with Ctrl-C ignored, and tests that send it would never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def reference_sample():
    def read(name):
        known = json.loads((REFERENCE / "samples" / f"{name}.json").read_text())
        edges = pd.read_csv(REFERENCE / "samples" / f"{name}.csv").to_numpy().tolist()
        design = {key: known[key] for key in ("egos", "waves", "population_size", "last_wave_ties")}
        return snowlib.snowball_sample(ig.Graph.TupleList(edges), **design), known

    return read


@pytest.fixture(scope="session")
def small_sample():
    graph = snowlib.simulate_network(300, alpha=-0.5, psi=8.0, random_state=1)
    return snowlib.snowball_sample(graph, waves=2, n_egos=2, random_state=1)


@pytest.fixture(scope="session")
def small_fit(small_sample):
    return snowlib.LatentSpaceModel(random_state=1).fit(small_sample)
