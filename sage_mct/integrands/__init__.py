"""From formulas to modules: integrands, constant terms and diagonals."""

from __future__ import annotations

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

from .constant_terms import constant_term_ode, diagonal_ode
from .integrals import integrand_module, telescoper
from .reading import known_functions

__all__ = ["constant_term_ode", "diagonal_ode", "integrand_module", "telescoper"]
