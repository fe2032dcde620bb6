"""Latent space network models fitted to snowball samples."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that `import snowlib` and `snowlib --help` stay instant.
_EXPORTS = {
    "InputError": "_errors",
    "LatentSpaceModel": "_estimator",
    "SnowballSample": "_sample",
    "simulate_network": "_simulation",
    "snowball_sample": "_snowball",
}

__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'snowlib' has no attribute {name!r}")
    return getattr(import_module(f"snowlib.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
