"""What the compiler asks a database to do."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """The evaluation fails with this complaint if the query has a row."""

    complaint: str
    query: str


@dataclass(frozen=True)
class View:
    name: str
    statement: str


@dataclass(frozen=True)
class Member:
    """A predicate of a recursion: its table, its quoted columns, two scratch tables, and three queries on those."""

    name: str
    columns: list[str]
    known: str
    recent: str
    seed: str
    step: str
    result: str


@dataclass(frozen=True)
class Rounds:
    members: list[Member]


Stage = Check | View | Rounds
