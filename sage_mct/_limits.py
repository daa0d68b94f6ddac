"""A released path, which programs and pickles name. The code is in :mod:`sage_mct.runtime`."""

from .runtime import LimitError, Limits, limits

__all__ = ["LimitError", "Limits", "limits"]
