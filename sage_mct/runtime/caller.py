"""Messages that concern the user's call, however deep in the package they arise."""

from __future__ import annotations

import inspect
import warnings


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points to the first line outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("sage_mct."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
