"""Seeds a fault by wrapping a function or method, so that it survives any change to that function's text."""

import sys


def wrap(monkeypatch, target, fault):
    """Replaces `target` everywhere by `fault(target, *arguments)`."""
    is_property = isinstance(target, property)
    original = target.fget if is_property else target

    def faulty(*arguments, **options):
        return fault(original, *arguments, **options)

    places = list(_places_of(target))
    assert places
    for owner, name in places:
        monkeypatch.setattr(owner, name, property(faulty) if is_property else faulty)


def _places_of(target):
    """Each module and class of linefield that holds `target`, with the name that it has there."""
    modules = [module for name, module in sys.modules.items() if name.startswith("linefield.")]
    owners = set(modules)
    for module in modules:
        owners.update(value for value in vars(module).values() if isinstance(value, type))
    for owner in owners:
        for name, value in vars(owner).items():
            if value is target:
                yield owner, name


def result(change):
    """A fault that changes what a function returns."""
    return lambda original, *arguments, **options: change(original(*arguments, **options))


def scaled(index, factor):
    """A fault that scales one of several returned values."""
    return result(lambda values: tuple(value * factor if n == index else value for n, value in enumerate(values)))
