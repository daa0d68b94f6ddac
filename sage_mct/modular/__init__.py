"""The modular engine. It is internal: ``docs/architecture.rst`` describes it."""

from .elimination import scalar_ode
from .encoding import Encoding
from .filtration import Filtration
from .first_order import LARGE_PRIME, first_order_system
from .lattice import echelon
from .problem import Problem, Unsuitable, supports
from .proof import annihilates
from .series import derivatives_at_zero
from .tracer import learn
