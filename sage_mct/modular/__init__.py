"""The modular engine. It is internal: ``docs/architecture.rst`` describes it."""

from .choice import cheapest, runs_on_the_engine
from .conjugates import Polynomials, Unknowns
from .elimination import has_few_points, scalar_ode
from .embeddings import Numbers
from .encoding import Encoding
from .exceptions import natural_roots, system_with_exceptions
from .filtration import Filtration
from .first_order import LARGE_PRIME, Row, first_order_system, system_of, vanishing_combination
from .images import tagged
from .krylov import Derivatives
from .lattice import congruences, echelon
from .problem import Problem, Unsuitable, supports
from .proof import annihilates
from .reconstruction import ATTEMPTS, Reconstruction
from .series import SeriesSolution, derivatives_at_zero
from .specialised import interpolated_operators, ode_along_a_trace
from .tall import is_tall, ode_of_a_tall_element
from .tracer import Learnt, learn, majority, random_specialisation
