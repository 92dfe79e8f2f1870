"""What linefield raises and warns of."""


class InputError(ValueError):
    """Input that cannot be used. Each entry of `problems` names a file, a place and a cause."""

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__("\n".join(self.problems))


class OutputError(OSError):
    """The work is done, but one of its files could not be written."""


class LinefieldWarning(UserWarning):
    """A result that needs care. The result's `warnings` holds the same text."""
