"""From values modulo primes to rational functions and rational numbers. No Sage."""

from .interpolation import BATCH, Interpolator, Residues, Support, Unlucky, monomial_values
from .matrices import lift
from .primes import descending_primes, is_lifting_prime, random_primes
from .vectors import RationalVector
