import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from snowlib import InputError, read_sample

REFERENCE = Path(__file__).parents[1] / "fixtures" / "reference" / "samples"
TIES = "source,target\ne,b\ne,a\na,b\na,c10\nb,c2\nc2,c10\n"
WAVES = {"c10": 2, "a": 1, "e": 0, "b": 1, "c2": 2}
PAJEK = '*Vertices 5\n1 "c10"\n2 "a"\n3 "e"\n4 "b"\n5 "c2"\n*Arcs\n3 4\n3 2\n2 4\n2 1\n4 5\n5 1\n'


def table(waves):
    return "id,wave\n" + "".join(f"{name},{wave}\n" for name, wave in waves.items())


def test_every_way_to_give_the_design_makes_the_same_sample(write):
    ties, pajek = write(TIES), write(PAJEK, "ties.net")
    designs = [
        (ties, {"egos": ["e"], "waves": 2}),
        (pajek, {"egos": ["e"], "waves": 2}),
        (pajek, {"egos": [3], "waves": 2}),
        (pajek, {"wave_file": write("zone\r\n2\r\n1\r\n0\r\n1\r\n2\r\n", "zones")}),
        (pajek, {"wave_file": write("1 2\n2 1\n3 0\n4 1\n5 2\n", "numbers")}),
        (ties, {"wave_file": write(table(WAVES), "waves")}),
        (ties, {"wave_file": write(("Waves\n" + table(WAVES)).encode("utf-16"), "titled")}),
        (ties, {"wave_file": WAVES}),
        (ties, {"wave_file": pd.Series(WAVES)}),
        (ties, {"wave_file": pd.DataFrame({"Wave": WAVES.values(), "x": 1, "who": list(WAVES)})}),
    ]
    for source, design in designs:
        sample = read_sample(source, population_size=50, **design)
        assert sample.ids == ("e", "a", "b", "c2", "c10")
        assert sample.wave.tolist() == [0, 1, 1, 2, 2] and sample.waves == 2
        assert sample.edges.tolist() == [[0, 1], [0, 2], [1, 2], [1, 4], [2, 3], [3, 4]]


@pytest.mark.parametrize("name", ["dense", "sparse", "five_seeds"])
def test_reference_samples_in_any_row_order(name):
    known = json.loads((REFERENCE / f"{name}.json").read_text())
    design = {key: known[key] for key in ("egos", "waves", "population_size", "last_wave_ties")}
    sample = read_sample(REFERENCE / f"{name}.csv", **design)
    assert (sample.wave_sizes, sample.n_edges) == (known["wave_sizes"], known["n_edges"])
    rows = np.random.default_rng(1).permutation(pd.read_csv(REFERENCE / f"{name}.csv"))
    shuffled = read_sample(rows[:, ::-1], **design)
    assert shuffled.ids == sample.ids and np.array_equal(shuffled.edges, sample.edges)


def test_three_ways_to_declare_an_ego_with_no_ties(write):
    egos = {"egos": ["e", "lone"], "waves": 2, "population_size": 50}
    samples = [
        read_sample(write(TIES + "lone\n"), **egos),
        read_sample(write(TIES), vertices=write("id\nlone\n", "people"), **egos),
        read_sample(write(TIES), wave_file=WAVES | {"lone": 0}, population_size=50),
    ]
    assert [sample.egos for sample in samples] == [["e", "lone"]] * 3


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"egos": ["x"], "waves": 2}, "not in the network: 'x'.*no ties.*--vertices"),
        ({"egos": ["C02"], "waves": 2}, "Did you mean 'c2'"),
        ({"egos": ["e"], "waves": 1}, r"beyond the last wave \(1\): 'c2', 'c10'.*--waves 2"),
        ({"egos": "e", "waves": 2}, "must be a list"),
        ({"egos": ["e"]}, "egos with waves"),
        ({"egos": ["e"], "waves": 2, "wave_file": WAVES}, "one way"),
        ({"egos": ["e"], "waves": 2, "population_size": 4}, r"\(4\) is smaller than the sample"),
        ({"egos": ["e"], "waves": 2, "last_wave_ties": "unobserved"}, "inside the last.*'c2'"),
        ({"wave_file": WAVES | {"b": 2}}, "skip a wave: 'e'.*'b'"),
        ({"wave_file": WAVES | {"c2": 1}}, "no tie to the wave before: 'c2'"),
        ({"wave_file": WAVES | {"z": 2}}, "no tie to the wave before: 'z'"),
        ({"wave_file": WAVES, "waves": 1}, "beyond the last wave.*'c2'"),
        ({"wave_file": {"e": 0, "a": 1, "b": 1}}, "have no wave: 'c2', 'c10'"),
        ({"wave_file": {name: wave + 1 for name, wave in WAVES.items()}}, "Egos are wave 0"),
        ({"wave_file": table(WAVES | {"a": 1.5})}, "line 3.*whole number"),
        ({"wave_file": table(WAVES | {"a": ""})}, "line 3.*whole number"),
        ({"wave_file": table(WAVES) + "a,2\n"}, "line 3.*line 7"),
        ({"wave_file": "zone\n0\n1\n"}, "2 waves for 5 vertices"),
        ({"wave_file": "zone\n1\n1\n2\n2\n0\n"}, "does not put its vertices in order"),
    ],
)
def test_a_faulty_design_names_what_is_at_fault(write, design, message):
    if isinstance(design.get("wave_file"), str):
        design = {"wave_file": write(design["wave_file"], "waves.csv")}
    with pytest.raises(InputError, match=message):
        read_sample(write(TIES), **{"population_size": 50, **design})


def test_vertices_that_no_ego_reaches_are_not_dropped(write):
    with pytest.raises(InputError, match="No chain of ties.*'x', 'y'"):
        read_sample(write(TIES + "x,y\n"), egos=["e"], waves=2, population_size=50)


def test_unobserved_last_wave_ties_declared_observed_are_refused():
    known = json.loads((REFERENCE / "five_seeds.json").read_text())
    with pytest.raises(InputError, match="338 vertices.*--last-wave-ties unobserved"):
        read_sample(REFERENCE / "five_seeds.csv", egos=known["egos"], waves=2, population_size=2000)
