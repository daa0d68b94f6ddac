"""Left ideals and submodules over Weyl algebras: Gröbner bases, dimension and Weyl closure."""

from .division import left_division, left_remainder, right_division, right_remainder
from .submodule import LeftIdeal, Submodule

__all__ = [
    "LeftIdeal",
    "Submodule",
    "left_division",
    "left_remainder",
    "right_division",
    "right_remainder",
]
