"""Weyl algebras over any Sage field, and their free modules (section 2.1 of the paper)."""

from .algebra import WeylAlgebra
from .element import WeylElement
from .free_module import FreeWeylModule, WeylVector

__all__ = ["FreeWeylModule", "WeylAlgebra", "WeylElement", "WeylVector"]
