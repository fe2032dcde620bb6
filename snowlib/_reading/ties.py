"""What every reader returns, before it is reduced to a simple graph."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Ties:
    ids: list[str]
    pairs: list[tuple[int, int]]
    read_as: str
    directed: bool = False
    attributes: dict[str, list[Any]] = field(default_factory=dict)
