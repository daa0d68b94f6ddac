"""The front end for a function that is given by its equations, as an ideal of finite rank."""

from .calls import ideal_module, ideal_telescoper
