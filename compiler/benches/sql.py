"""Times obvert's views beside hand-written SQL on DuckDB. `cargo bench -- sql` runs it with the path of the binary."""

import statistics
import subprocess
import sys
import time

import duckdb

RUNS = 3
TABLES = ":- input(a(x: int, y: int)).\n:- input(b(x: int, y: int)).\n"
# Each has the rows of its two tables as queries on a counter, its rules, and the same by hand.
WORKLOADS = {
    "closure of 50 million pairs": (
        "SELECT i, i + 1 FROM range(5000000) AS t(i) WHERE i % 21 <> 20",
        "SELECT 0, 0",
        "r(X, Y) :- a(X, Y).\nr(X, Z) :- r(X, Y), a(Y, Z).",
        "WITH RECURSIVE t(x, y) AS (FROM a UNION SELECT t.x, a.y FROM t JOIN a ON t.y = a.x) FROM t",
    ),
    "anti-join of 50 million rows": (
        "SELECT i, hash(i) % 40000000 FROM range(50000000) AS t(i)",
        "SELECT hash(i, 1) % 40000000, i FROM range(50000000) AS t(i)",
        "r(X, Y) :- a(X, Y), not b(Y, _).",
        "SELECT DISTINCT x, y FROM a WHERE NOT EXISTS (FROM b WHERE b.x = a.y)",
    ),
}


def timed(database: duckdb.DuckDBPyConnection, query: str) -> tuple[float, object]:
    start = time.perf_counter()
    result = database.execute(f"SELECT count(*), sum(x), sum(y) FROM ({query}) AS t(x, y)").fetchall()
    return time.perf_counter() - start, result


print("\n| workload | obvert's view | by hand | ratio |\n| --- | --- | --- | --- |")
for name, (first, second, rules, by_hand) in WORKLOADS.items():
    database = duckdb.connect()
    for table, rows in (("a", first), ("b", second)):
        database.execute(f"CREATE TABLE {table} (x BIGINT, y BIGINT); INSERT INTO {table} {rows}")
    command = [sys.argv[1], "compile", "-", "--target", "sql"]
    database.execute(subprocess.check_output(command, input=TABLES + rules, text=True))
    runs = [[timed(database, query) for query in ("FROM r", by_hand)] for _ in range(RUNS)]
    assert len({str(result) for run in runs for _, result in run}) == 1, "the results differ"
    ours, theirs = (statistics.median(run[side][0] for run in runs) for side in range(2))
    print(f"| {name} | {ours * 1000:.0f} | {theirs * 1000:.0f} | {ours / theirs:.2f} |", flush=True)
