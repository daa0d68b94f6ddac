"""What every long call needs: options, limits, threads, checkpoints and progress. No Sage."""

from .atomic import replacing
from .bounds import LimitError, Limits, limits
from .caller import pari_explained, require_main_thread, warn
from .checkpoint import Checkpoint, Image, Place, fingerprint
from .garbage import collection_paused
from .jobs import Jobs
from .options import Options, checked_integer, refuse_minimal, running, watched
from .progress import current_progress, unreported
from .workers import own_threads
