"""Rules over a database: evaluating a program in it, and filtering its rows by a goal."""

from __future__ import annotations

import sys
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from obvert.errors import InputError, NoVerdict
from obvert.program import Dialect, Program
from obvert.sql._engines import Engine, engine_for
from obvert.sql._plan import Check, Member, Rounds, View
from obvert.values import Value

__all__ = ["Condition", "Dialect", "Progress", "evaluate", "where"]

Parameter = str | int | float | date


class Condition(NamedTuple):
    """What stands after `WHERE`, and the values for its placeholders."""

    text: str
    parameters: list[Parameter] | dict[str, Parameter]


@dataclass(frozen=True)
class Progress:
    """A round of a recursion has ended. Round 0 finds its first rows, and the last round finds none."""

    predicates: tuple[str, ...]
    round: int
    new_rows: int
    rows: int

    def __str__(self) -> str:
        return f"{', '.join(self.predicates)}: round {self.round}, {self.new_rows:,} new rows, {self.rows:,} in all"


def where(
    program: Program,
    goal: str,
    /,
    *,
    dialect: Dialect = "duckdb",
    paramstyle: Literal["auto", "qmark", "named", "format", "dollar"] | None = "auto",
    timeout: float | None = None,
    **values: Value,
) -> Condition:
    """The condition on the rows that are answers to a goal. Each open variable is the column of its name in snake case.

    The placeholders are by default those of the dialect's usual driver. With `paramstyle=None` there are none.
    """
    if paramstyle == "auto":
        paramstyle = "format" if dialect == "postgres" else "qmark"
    text, parameters = program._native.sql_filter(goal, values, timeout, dialect, paramstyle)
    if paramstyle == "named":
        return Condition(text, {f"p{number}": value for number, value in enumerate(parameters, 1)})
    return Condition(text, parameters)


def evaluate(
    program: Program,
    connection: object,
    *,
    dialect: Dialect | None = None,
    progress: Callable[[Progress], object] | bool = True,
    max_rounds: int | None = None,
) -> list[str]:
    """Gives each predicate a view in a database, or a table if no view can hold its recursion. Returns their names.

    `connection` is a DB-API connection or a Spark session. `progress` is called after each round; `True` writes a line
    to standard error each second. A recursion that needs more than `max_rounds` raises `NoVerdict`.
    """
    engine = engine_for(connection, dialect)
    plan = program._native.sql_plan(engine.dialect, f"obvert_{uuid.uuid4().hex[:12]}")
    report = progress if callable(progress) else _each_second() if progress else lambda _: None
    names = []
    for stage in plan:
        if isinstance(stage, View):
            names.append(stage.name)
        elif isinstance(stage, Rounds):
            names.extend(member.name for member in stage.members)
    with engine.transaction():
        engine.make_room(names)
        for stage in plan:
            match stage:
                case Check(complaint, query) if engine.run(query):
                    raise InputError(complaint)
                case View(_, statement):
                    engine.run(statement)
                case Rounds(members):
                    for state in _rounds(engine, members):
                        report(state)
                        if state.new_rows and max_rounds is not None and state.round >= max_rounds:
                            raise NoVerdict(f"the recursion has not ended: {state}")
    return names


def _rounds(engine: Engine, members: Sequence[Member]) -> Iterator[Progress]:
    def all_of(table: str) -> str:
        return f"SELECT * FROM {engine.name(table)}"

    for member in members:
        engine.fill(member.known, member.seed)
        engine.fill(member.recent, all_of(member.known))
    found = [engine.count(member.recent) for member in members]
    number = total = tuned_at = 0
    while True:
        total += sum(found)
        yield Progress(tuple(member.name for member in members), number, sum(found), total)
        if not any(found):
            break
        if total > 2 * tuned_at:
            tuned_at = total
            for member in members:
                engine.tune(member)
        # Every step reads the last round, so no table of that changes until all have run.
        for member in members:
            engine.fill(member.recent + "_next", member.step)
        for member in members:
            engine.fill(member.recent, all_of(member.recent + "_next"))
            engine.extend(member.known, all_of(member.recent))
        number, found = number + 1, [engine.count(member.recent) for member in members]
    for member in members:
        engine.keep(member)
    engine.drop_scratch()


def _each_second() -> Callable[[Progress], None]:
    last = time.monotonic()

    def report(state: Progress) -> None:
        nonlocal last
        if time.monotonic() >= last + 1 or not state.new_rows:
            last = time.monotonic()
            print(state, file=sys.stderr)

    return report
