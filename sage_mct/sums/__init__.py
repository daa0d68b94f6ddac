"""The front end for recurrences: sums, series, and integrals that depend on an index."""

from __future__ import annotations

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

from .calls import discrete_telescoper
from .expansion import LazyExpansion
from .guessing import Reduced, Relations, guessed_factor
from .identities import Verdict, prove_identity
from .least import divides, finished, plainest
from .sequence import Recursive
from .solving import recursive
from .unrolling import Continued, joined

__all__ = ["Verdict", "prove_identity"]
