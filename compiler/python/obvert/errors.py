"""What the package raises, and warns with."""

from typing import Literal

Place = tuple[str, int, int]
Reason = Literal["timeout", "memory", "unknown", "undefined"]


class Error(Exception):
    """Its text is what the `obvert` command would print. `file`, `line` and `column` are its first place, if any."""

    def __init__(self, text: str, place: Place | None = None) -> None:
        super().__init__(text)
        self.file: str | None = place[0] if place else None
        self.line: int | None = place[1] if place else None
        self.column: int | None = place[2] if place else None


class InputError(Error):
    """A program, a goal or a row is refused."""


class EvaluationError(Error):
    """A goal has raised an error, such as a division by zero."""


class NoVerdict(Error):
    """A goal is not known to be true or false, or may have more answers than it has given."""

    def __init__(self, text: str, place: Place | None = None, reason: Reason = "unknown") -> None:
        super().__init__(text, place)
        self.reason = reason


class RuleWarning(UserWarning):
    """Something in a program or a goal is probably a mistake."""
