"""The real engines. One that is absent skips its tests, unless CI is set."""

import importlib
import os
import shutil
import sqlite3
import uuid
from datetime import date
from decimal import Decimal

import pytest

TYPES = {"int": "INTEGER", "atom": "VARCHAR(40)", "string": "VARCHAR(40)", "number": "DOUBLE PRECISION", "date": "DATE"}


def absent(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not there")
    pytest.skip(f"{what} is not there")


def driver(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        absent(name)


class Database:
    """An empty database, with one way to fill and read it for all the engines."""

    def __init__(self, dialect, connection):
        self.dialect, self.connection = dialect, connection

    def name(self, name):
        mark = "`" if self.dialect == "spark" else '"'
        return mark + name.replace(mark, mark * 2) + mark

    def run(self, statement, parameters=None):
        if self.dialect == "spark":
            rows = self.connection.sql(statement, parameters or None).collect()
        else:
            cursor = self.connection.execute(statement, *([] if parameters is None else [parameters]))
            rows = cursor.fetchall() if cursor.description else []
        return [tuple(map(self.plain, row)) for row in rows]

    @staticmethod
    def plain(value):
        """A value as SQLite has it."""
        return value.isoformat() if isinstance(value, date) else float(value) if isinstance(value, Decimal) else value

    def script(self, text):
        for statement in text.removesuffix(";\n").split(";\n"):
            self.run(statement)

    def table(self, name, columns, rows, types=TYPES):
        heading = ", ".join(f"{self.name(column)} {types[kind]}" for column, kind in columns.items())
        if self.dialect == "spark":
            heading = heading.replace("VARCHAR(40)", "STRING").replace(" PRECISION", "")
            values = ", ".join("(" + ", ".join("?" * len(columns)) + ")" for _ in rows)
            frame = self.connection.sql(f"VALUES {values}", [value for row in rows for value in row]) if rows else None
            empty = self.connection.createDataFrame([], heading)
            typed = frame and frame.select(
                [frame[own].cast(field.dataType) for own, field in zip(frame.columns, empty.schema, strict=True)]
            )
            (typed.toDF(*columns) if typed else empty).createOrReplaceTempView(self.name(name))
            return
        self.run(f"CREATE TABLE {self.name(name)} ({heading})")
        marks = ", ".join(["%s" if self.dialect == "postgres" else "?"] * len(columns))
        target = self.name(name).replace("%", "%%") if self.dialect == "postgres" else self.name(name)
        for row in rows:
            self.run(f"INSERT INTO {target} VALUES ({marks})", list(map(self.plain, row)))

    def rows(self, name):
        return sorted(self.run(f"SELECT * FROM {self.name(name)}"), key=repr)

    def names(self):
        """All its tables and views, the temporary ones too."""
        query = {
            "sqlite": "SELECT name FROM sqlite_master UNION ALL SELECT name FROM sqlite_temp_master",
            "duckdb": "SELECT table_name FROM information_schema.tables",
            "postgres": "SELECT relname FROM pg_class WHERE relnamespace IN "
            "(to_regnamespace(current_schema()), pg_my_temp_schema())",
            "spark": "SHOW VIEWS",
        }
        return {row[self.dialect == "spark"] for row in self.run(query[self.dialect])}


@pytest.fixture(scope="session")
def spark():
    if not shutil.which("java"):
        absent("Java")
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.codegen.wholeStage": "false",
    }
    session = driver("pyspark.sql").SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(params=["sqlite", "duckdb", "postgres", "spark"])
def database(request):
    if request.param == "spark":
        yield Database("spark", request.getfixturevalue("spark").newSession())
        return
    if request.param == "postgres":
        address = os.environ.get("OBVERT_TEST_POSTGRES") or absent("a server in OBVERT_TEST_POSTGRES")
        connection, schema = driver("psycopg").connect(address, autocommit=True), f"test_{uuid.uuid4().hex}"
        connection.execute(f"CREATE SCHEMA {schema}; SET search_path = {schema}; SET jit = off")
        request.addfinalizer(connection.close)
        yield Database("postgres", connection)
        connection.rollback()
        connection.execute(f"DROP SCHEMA {schema} CASCADE")
        connection.commit()
        return
    connection = sqlite3.connect(":memory:") if request.param == "sqlite" else driver("duckdb").connect()
    yield Database(request.param, connection)
    connection.close()
