"""Models from files and from other libraries' objects: one format a file."""

from exactzono.io.model import load
from exactzono.io.objects import as_system

__all__ = ["as_system", "load"]
