"""The modular engine. It is internal: ``docs/architecture.rst`` describes it."""

from .api import first_order_system, is_telescoper, telescoper
from .filtration import Filtration
from .presentation import Presentation, Unsuitable, supports

__all__ = [
    "Filtration",
    "Presentation",
    "Unsuitable",
    "first_order_system",
    "is_telescoper",
    "supports",
    "telescoper",
]
