"""Compiled code, and the way to stop it. Nothing here knows of Sage."""

from . import engine, groebner  # type: ignore[attr-defined]  # keep
from .euler import EulerForm, Forecast
from .integers import VECTOR_BITS, Integers, Remainders
from .interrupt import Cancelled, check, deadline, on_each_check, stop_when
from .primality import is_prime
