"""D-modules and their integration by reduction (sections 3 to 5 of the paper)."""

from .category import DModules
from .element import DModuleElement
from .module import DModule

__all__ = ["DModule", "DModuleElement", "DModules"]
