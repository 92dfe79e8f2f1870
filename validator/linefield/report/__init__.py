"""Words, tables, figures and pages for every result."""

import sys
from types import ModuleType
from typing import Any


class _CallablePackage(ModuleType):
    """Importing this package binds `linefield.report`, which is also the name of a command. So it can be called."""

    def __call__(self, **options: Any) -> Any:
        return sys.modules["linefield"].validate(**options)


sys.modules[__name__].__class__ = _CallablePackage
