"""The commands. Every module of this package is found by itself, and defines two names.

``add_commands(commands)``
    Adds its commands with `parser.add_command`.
``ORDER``
    An integer. ``--help`` lists the modules by it, and then by name.

A module imports the library only inside the function that runs a command, so that ``--help``
waits for neither NumPy nor Numba. It imports no other command. `spanner` is a short example.
"""

from importlib import import_module
from pkgutil import iter_modules

from ..parser import Commands


def add_all(commands: Commands) -> None:
    """Add the commands of every module."""
    modules = [import_module(f".{found.name}", __name__) for found in iter_modules(__path__)]
    for module in sorted(modules, key=lambda module: (module.ORDER, module.__name__)):
        module.add_commands(commands)
