"""A program, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Literal

from obvert import _native
from obvert.errors import NoVerdict
from obvert.results import Answer, Verdict
from obvert.values import Value

Path = str | PathLike[str]
Dialect = Literal["duckdb", "sqlite", "postgres", "spark"]


class Program:
    """Rules and facts. It never changes, so any number of threads can ask it.

    In each question, a keyword argument gives a variable of the goal a value, which is never read as source text.
    `timeout` is in seconds.
    """

    def __init__(self, text: str = "", *, completion: bool = False, max_memory: int | None = None) -> None:
        """Reads source text. `completion` makes every loop undefined, and `max_memory` is the bytes for one search."""
        self._native = _native.Program([], [("program.lp", text)], [], completion, max_memory)

    @classmethod
    def from_file(
        cls,
        *paths: Path,
        tables: Mapping[str, Path] | None = None,
        header: bool = False,
        completion: bool = False,
        max_memory: int | None = None,
    ) -> Program:
        """Reads source files, and a CSV or TSV file for each predicate in `tables`. `header` skips their first rows."""
        rows = [(name, path, header) for name, path in (tables or {}).items()]
        return cls._of(_native.Program(paths, [], rows, completion, max_memory))

    @classmethod
    def _of(cls, native: _native.Program) -> Program:
        program = cls.__new__(cls)
        program._native = native
        return program

    def with_facts(self, name: str, rows: Iterable[Sequence[Value]]) -> Program:
        """Another program, which also has a fact `name(...)` for each row."""
        return self._of(self._native.with_facts(name, list(rows)))

    def holds(self, goal: str, /, *, timeout: float | None = None, **values: Value) -> bool:
        """Whether the goal is true for some values of its other variables. Raises `NoVerdict` unless that is known."""
        verdict = self._native.holds(goal, values, timeout)
        if verdict is None:
            raise NoVerdict(f"`{goal}` is undefined", None, "undefined")
        return verdict

    def query(self, goal: str, /, *, timeout: float | None = None, **values: Value) -> Iterator[Answer]:
        """The answers, found as they are asked for. If they end with no exception, the goal has no others."""
        return (Answer(*parts) for parts in self._native.query(goal, values, timeout))

    def explain(self, goal: str, /, *, timeout: float | None = None, **values: Value) -> str:
        """Why the goal is true, false or undefined, as `obvert explain` prints it."""
        return self._native.explain(goal, values, timeout)

    def prove(self, formula: str, /, *, timeout: float | None = 10, trace: bool = False, **values: Value) -> Verdict:
        """Whether the formula is true for all values of its other variables. `trace` adds the derivation."""
        return Verdict(*self._native.prove(formula, values, timeout, trace))

    def compile(
        self, target: Literal["obvert", "swi", "sql"] = "obvert", *, module: str = "rules", dialect: Dialect = "duckdb"
    ) -> str:
        """The positive program as source text, a module of this name for SWI-Prolog, or views in this dialect."""
        if target == "sql":
            return self._native.sql_script(dialect)
        if target not in ("obvert", "swi"):
            raise ValueError(f"there is no target {target!r}")
        return self._native.compile(module if target == "swi" else None)
