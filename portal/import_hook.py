"""Keeps the import paths in `portal.moves` working, with a warning, and with no stub files."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from portal.moves import MOVES

# Modules that have lost a name or a submodule.
LEFT_BEHIND = {old.partition(":")[0] if ":" in old else old.rpartition(".")[0] for old in MOVES}
# What a name held before a patch at its old path, by that module and name.
_unpatched: dict[tuple[str, str], Any] = {}


class MovedWarning(DeprecationWarning):
    pass


def install() -> None:
    if not any(isinstance(finder, MovesFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, MovesFinder())


def new_path(module: str) -> str | None:
    """Return today's path of a released module, or None if it has not moved or never existed."""
    if module in MOVES:
        return MOVES[module]
    package, _, name = module.rpartition(".")
    moved = new_path(package) if package else None
    if moved and hasattr(import_module(moved), "__path__") and find_spec(f"{moved}.{name}"):
        return f"{moved}.{name}"
    return None


class MovesFinder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if new_path(fullname):
            return ModuleSpec(fullname, MovedModuleLoader(), is_package=True)
        spec = PathFinder.find_spec(fullname, path) if fullname in LEFT_BEHIND else None
        if spec and spec.origin:
            spec.loader = MovedNamesLoader(fullname, spec.origin)
        return spec


class MovedModule(ModuleType):
    """Stands at an old path. It reads each name from its new home, and patches it there too."""

    def __getattr__(self, name: str) -> Any:
        return _moved_attribute(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if self._has_moved(name) and not isinstance(value, MovedModule):
            home = _new_home(self.__name__, name)
            if hasattr(*home):
                _unpatched.setdefault((self.__name__, name), getattr(*home))
            setattr(*home, value)

    def __delattr__(self, name: str) -> None:
        """Undo a patch. Patching tools do that by deleting a name that was not in `__dict__`."""
        if (self.__name__, name) in _unpatched:
            setattr(*_new_home(self.__name__, name), _unpatched.pop((self.__name__, name)))
        super().__delattr__(name)

    def _has_moved(self, name: str) -> bool:
        return not name.startswith("__")


class ModuleWithMovedNames(MovedModule):
    """A module that still exists, and that answers to the names which have left it."""

    def _has_moved(self, name: str) -> bool:
        return f"{self.__name__}:{name}" in MOVES


class MovedModuleLoader(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        _warn(module.__name__, str(new_path(module.__name__)))


class MovedNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        module.__class__ = ModuleWithMovedNames


def _moved_attribute(module: str, name: str) -> Any:
    moved, is_special = new_path(module), name.startswith("__")
    if new := MOVES.get(f"{module}:{name}"):
        _warn(f"{module}.{name}", new.replace(":", "."), stacklevel=4)
        return getattr(*_new_home(module, name))
    if not is_special and new_path(f"{module}.{name}"):
        return import_module(f"{module}.{name}")
    if moved and name == "__all__":
        renamed = (old.partition(":")[2] for old in MOVES if old.startswith(f"{module}:"))
        return [*(each for each in vars(import_module(moved)) if each[0] != "_"), *renamed]
    if moved and not is_special:
        return getattr(*_new_home(module, name))
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _new_home(module: str, name: str) -> tuple[ModuleType, str]:
    new_module, new_name = MOVES.get(f"{module}:{name}", f"{new_path(module)}:{name}").split(":")
    return import_module(new_module), new_name


def _warn(old: str, new: str, stacklevel: int = 3) -> None:
    # Python skips importlib's own frames when it counts, so this blames the caller's line.
    warnings.warn(f"{old} has moved to {new}.", MovedWarning, stacklevel=stacklevel)
