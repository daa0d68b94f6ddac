import os
import sys
from pathlib import Path

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)

# Sage's interfaces look for programs on the PATH, and a virtual environment may not be active.
os.environ["PATH"] += os.pathsep + str(Path(sys.executable).parent)
os.environ.setdefault("MPLBACKEND", "agg")
