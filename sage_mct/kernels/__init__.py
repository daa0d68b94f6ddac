"""Compiled code, and the way to stop it. Nothing here knows of Sage."""

from typing import Any

# The extension modules, declared for the type checker.
engine: Any
groebner: Any
