"""Particular solutions: their least order, their series and their values."""

from __future__ import annotations

import sage.all  # noqa: F401  (Sage 9 cannot import its modules one by one.)
