"""Compiled code, and the way to stop it. Nothing here knows of Sage."""

from typing import Any

from .euler import EulerForm, Forecast
from .integers import VECTOR_BITS, Integers, Remainders
from .interrupt import Cancelled, check, checked_often, deadline, on_each_check, pause, stop_when
from .primality import is_prime

# The extension modules, declared for the type checker.
engine: Any
groebner: Any
pointwise: Any
