"""Read networks and snowball designs as people save them.

bytes -> text -> table -> ties (edge_lists, matrices, graph_files) -> network -> sample
"""

from snowlib._reading.networks import read_network
from snowlib._reading.samples import read_sample

__all__ = ["read_network", "read_sample"]
