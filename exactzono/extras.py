"""Loads optional dependencies, with the install line when one is missing."""

import importlib
from typing import Any

from exactzono.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, which the extra named `extra` installs and `purpose` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, which is not installed. "
            f'Run pip install ".[{extra}]" in a clone, '
            f'or pip install "exactzono[{extra}] @ git+URL"'
        ) from error
