"""What a query and a proof give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from obvert.values import Value


class Answer(Mapping[str, Value]):
    """The value of each variable of a goal. One that the answer leaves open is a `Variable`."""

    def __init__(self, values: dict[str, Value], constraints: list[str], is_true: bool, text: str) -> None:
        self._values = values
        self._text = text
        self.constraints = constraints
        """What must hold of its variables, as goals."""
        self.truth: Literal["true", "undefined"] = "true" if is_true else "undefined"

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        """Whether it is true, even if it has no variables."""
        return self.truth == "true"

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Answer {self._text}>"


@dataclass(frozen=True)
class Verdict:
    """What is known of a formula. It is true only if that is proved, and prints as `obvert prove` does."""

    status: Literal["proved", "refuted", "unknown"]
    counterexample: dict[str, Value] | None
    size: int | None
    """If it is unknown, the size up to which there is no counter-example."""
    text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return self.text
