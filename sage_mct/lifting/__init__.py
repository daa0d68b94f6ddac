"""From values modulo primes to rational functions and rational numbers. No Sage."""

from .boxes import FittedBox, OperatorBox, RecurrenceBox, RelationBox, ReplayBox, lone_image
from .frames import Box, PowerFrame, Stage, Table, random_points
from .interpolation import (
    BATCH,
    Interpolator,
    Residues,
    Support,
    Unlucky,
    monomial_values,
    odd_entries,
)
from .matrices import Candidate, first_accepted, lift
from .primes import descending_primes, is_lifting_prime, random_primes
from .sampling import Sampler
from .sparse import SparseVector
from .structure import on_axis
from .symmetric import by_orbits, whole_orbits
from .vectors import RationalVector
