"""Integrals in ball arithmetic: break points, quadrature, slicing, and the calls to ore_algebra."""

from __future__ import annotations

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

from .breaks import Breaks, break_points
from .continuation import BallODE, power, renamed, require_ore_algebra, shifted
from .cubature import is_analytic
from .evidence import Doubt, accurate, error, widened
from .given import definite, with_value
from .locations import Location, ball_at, on_the_line, read_point, short, small_rational
from .points import RealPoint, compare
from .projection import distinct
from .slicing import Integrator
from .solutions import Solution, fitted, guard_bits, ordinary_point, room_at
