"""D-modules and their integration by reduction (sections 3 to 5 of the paper)."""

from .category import DModules
from .certificates import combination_of_relations
from .checks import require_holonomic
from .element import DModuleElement
from .module import DModule, module_of
from .scalar_extension import extend_scalars, problem_of_extension
from .solver import (
    deliver,
    eliminate,
    eliminate_for_user,
    solve,
    system,
    system_at_integers,
    without_the_system,
)

__all__ = ["DModule", "DModuleElement", "DModules"]
