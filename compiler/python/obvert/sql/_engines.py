"""How each engine keeps scratch tables and results, and undoes its work after a failure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, ClassVar

from obvert.errors import InputError
from obvert.sql._plan import Member

MARK = "computed by obvert"
"""What tells a result, which may be replaced, from a table of the user's."""


class Engine:
    """A DB-API connection."""

    dialect: ClassVar[str]
    drivers: ClassVar[tuple[str, ...]]
    catalogue: ClassVar[str]
    """A query for the name of each table and view, whether it is a view, and whether it has the mark."""

    def __init__(self, connection: Any) -> None:
        self.connection = connection
        self.scratch: set[str] = set()

    def name(self, name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    def folded(self, name: str) -> str:
        """What two names have in common if the engine takes them for one."""
        return name.lower()

    def run(self, statement: str) -> Sequence[Sequence[Any]]:
        cursor = self.connection.cursor()
        try:
            cursor.execute(statement)
            return list(cursor.fetchall()) if cursor.description else []
        finally:
            cursor.close()

    def begin(self) -> tuple[list[str], list[str]]:
        """Starts work that can be undone. Gives the statements that keep it, and those that undo it."""
        self.run("SAVEPOINT obvert")
        return ["RELEASE SAVEPOINT obvert"], ["ROLLBACK TO SAVEPOINT obvert", "RELEASE SAVEPOINT obvert"]

    @contextmanager
    def transaction(self) -> Iterator[None]:
        keep, undo = self.begin()
        try:
            yield
            self.drop_scratch()
        except BaseException:
            # The first error is the one to report. If these fail, the engine has undone the work itself.
            with suppress(Exception):
                for statement in undo:
                    self.run(statement)
            with suppress(Exception):
                self.drop_scratch()
            raise
        for statement in keep:
            self.run(statement)

    def drop_scratch(self) -> None:
        while self.scratch:
            self.run(f"DROP TABLE IF EXISTS {self.name(self.scratch.pop())}")

    def make_room(self, names: Sequence[str]) -> None:
        """Drops the views and the earlier results that have these names, the last first."""
        found = {self.folded(name): (is_view, is_ours) for name, is_view, is_ours in self.run(self.catalogue)}
        taken = [(name, *found[self.folded(name)]) for name in reversed(names) if self.folded(name) in found]
        for name, is_view, is_ours in taken:
            if not is_view and not is_ours:
                raise InputError(f"the database has a table {self.name(name)}, and the rules define one of that name")
        for name, is_view, _ in taken:
            self.run(f"DROP {'VIEW' if is_view else 'TABLE'} {self.name(name)}")

    def fill(self, table: str, query: str) -> None:
        """Makes a scratch table hold the rows of a query."""
        if table in self.scratch:
            self.run(f"DELETE FROM {self.name(table)}")
            self.extend(table, query)
        else:
            self.scratch.add(table)
            self.run(f"CREATE TEMPORARY TABLE {self.name(table)} AS {query}")

    def extend(self, table: str, query: str) -> None:
        self.run(f"INSERT INTO {self.name(table)} {query}")

    def count(self, table: str) -> int:
        return int(self.run(f"SELECT COUNT(*) FROM {self.name(table)}")[0][0])

    def tune(self, member: Member) -> None:
        """Prepares what is known of a predicate for being searched. It is called each time that that has doubled."""

    def keep(self, member: Member) -> None:
        """Creates the table of a predicate's answers."""
        self.run(f"CREATE TABLE {self.name(member.name)} AS {member.result}")
        self.run(f"COMMENT ON TABLE {self.name(member.name)} IS '{MARK}'")


class Sqlite(Engine):
    dialect = "sqlite"
    drivers = ("sqlite3", "pysqlite3")
    catalogue = (
        f"SELECT name, type = 'view', instr(sql, '/* {MARK} */') FROM sqlite_master WHERE type IN ('table', 'view')"
    )

    def run(self, statement: str) -> Sequence[Sequence[Any]]:
        cursor = self.connection.cursor()
        cursor.row_factory = None
        return list(cursor.execute(statement))

    def tune(self, member: Member) -> None:
        index, table = self.name(member.known + "_index"), self.name(member.known)
        self.run(f"CREATE INDEX IF NOT EXISTS {index} ON {table} ({', '.join(member.columns)})")

    def keep(self, member: Member) -> None:
        self.run(f"CREATE TABLE {self.name(member.name)} (/* {MARK} */ {', '.join(member.columns)})")
        self.extend(member.name, member.result)


class Postgres(Engine):
    dialect = "postgres"
    drivers = ("psycopg", "psycopg2", "pg8000")
    catalogue = (
        f"SELECT relname, relkind = 'v' AS is_view, obj_description(oid, 'pg_class') = '{MARK}' AS is_ours "
        "FROM pg_class WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())"
    )

    def folded(self, name: str) -> str:
        return name

    def run(self, statement: str) -> Sequence[Sequence[Any]]:
        return [list(row.values()) if isinstance(row, dict) else row for row in super().run(statement)]

    def begin(self) -> tuple[list[str], list[str]]:
        # That fails if the connection commits each statement by itself.
        with suppress(Exception):
            return super().begin()
        self.run("BEGIN")
        return ["COMMIT"], ["ROLLBACK"]

    def fill(self, table: str, query: str) -> None:
        if table in self.scratch:
            # Deleted rows would be scanned until the transaction ends.
            self.run(f"TRUNCATE {self.name(table)}")
        super().fill(table, query)
        self.run(f"ANALYZE {self.name(table)}")

    def tune(self, member: Member) -> None:
        self.run(f"ANALYZE {self.name(member.known)}")


class DuckDb(Engine):
    dialect = "duckdb"
    drivers = ("duckdb", "_duckdb")
    catalogue = (
        f"SELECT table_name, table_type = 'VIEW', table_comment = '{MARK}' FROM information_schema.tables "
        "WHERE table_catalog = current_database() AND table_schema = current_schema()"
    )

    def run(self, statement: str) -> Sequence[Sequence[Any]]:
        # A cursor would be another connection, without this one's temporary tables and data frames.
        return list(self.connection.execute(statement).fetchall())

    def begin(self) -> tuple[list[str], list[str]]:
        # It has no savepoints, and a second BEGIN would spoil the caller's transaction.
        if self.run("SELECT txid_current()") == self.run("SELECT txid_current()"):
            return [], []
        self.run("BEGIN")
        return ["COMMIT"], ["ROLLBACK"]

    def fill(self, table: str, query: str) -> None:
        self.scratch.add(table)
        self.run(f"CREATE OR REPLACE TEMPORARY TABLE {self.name(table)} AS {query}")


class Spark(Engine):
    """A session. Each scratch table is a temporary view of a checkpoint, so no plan grows with the rounds."""

    dialect = "spark"
    drivers = ("pyspark",)

    def name(self, name: str) -> str:
        return "`" + name.replace("`", "``") + "`"

    def run(self, statement: str) -> Sequence[Sequence[Any]]:
        return list(self.connection.sql(statement).collect())

    def begin(self) -> tuple[list[str], list[str]]:
        # A checkpoint keeps the constraints on columns that it does not have, and a union of it then fails.
        setting = "spark.sql.constraintPropagation.enabled"
        restore = [f"SET {setting} = {self.connection.conf.get(setting)}"]
        self.run(f"SET {setting} = false")
        return restore, restore

    def drop_scratch(self) -> None:
        while self.scratch:
            self.connection.catalog.dropTempView(self.scratch.pop())

    def make_room(self, names: Sequence[str]) -> None:
        """A temporary view only hides a table of its name."""

    def fill(self, table: str, query: str) -> None:
        self.scratch.add(table)
        self.checkpoint(query).createOrReplaceTempView(table)

    def extend(self, table: str, query: str) -> None:
        self.fill(table, f"SELECT * FROM {self.name(table)} UNION ALL {query}")

    def keep(self, member: Member) -> None:
        self.checkpoint(member.result).createOrReplaceTempView(self.name(member.name))

    def checkpoint(self, query: str) -> Any:
        # A union has the partitions of both sides, so they would add up round by round.
        partitions = int(self.connection.conf.get("spark.sql.shuffle.partitions"))
        frame = self.connection.sql(query).coalesce(partitions)
        return frame.checkpoint() if self.connection.conf.get("spark.checkpoint.dir", None) else frame.localCheckpoint()


def engine_for(connection: object, dialect: str | None) -> Engine:
    """The engine of that dialect, or else the one that the connection's driver is for."""
    packages = {kind.__module__.partition(".")[0] for kind in type(connection).__mro__}
    for engine in (Sqlite, Postgres, DuckDb, Spark):
        if engine.dialect == dialect or (dialect is None and packages.intersection(engine.drivers)):
            return engine(connection)
    if dialect is None:
        raise ValueError(f"the engine behind a {type(connection).__name__} is not known; name its dialect")
    raise ValueError(f"there is no dialect {dialect!r}")
