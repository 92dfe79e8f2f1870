"""Seeds a fault by wrapping a function or method, so that it survives any change to that function's text."""

import sys


def wrap(monkeypatch, target, fault):
    """Replaces `target` everywhere by `fault(target, *arguments)`."""
    original = target.fget if isinstance(target, property) else target

    def faulty(*arguments, **options):
        return fault(original, *arguments, **options)

    modules = [module for name, module in sys.modules.items() if name.startswith("linefield.")]
    classes = {value for module in modules for value in vars(module).values() if isinstance(value, type)}
    places = [(owner, name) for owner in (*modules, *classes) for name, value in vars(owner).items() if value is target]
    assert places
    for owner, name in places:
        monkeypatch.setattr(owner, name, property(faulty) if isinstance(target, property) else faulty)


def result(change):
    """A fault that changes what a function returns."""
    return lambda original, *arguments, **options: change(original(*arguments, **options))


def scaled(index, factor):
    """A fault that scales one of several returned values."""
    return result(lambda values: tuple(value * factor if n == index else value for n, value in enumerate(values)))
