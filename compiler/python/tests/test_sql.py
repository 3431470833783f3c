"""What the engines disagree on, each with the value that `run` gives."""

import runpy
import sys
from datetime import date
from pathlib import Path

import pytest

import obvert
from obvert import Program
from obvert.sql import evaluate, where

EXAMPLES = Path(__file__).parents[3] / "examples" / "sql"
EDGES = ":- input(edge(src: int, dst: int)).\n"
CLOSURE = EDGES + "path(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), path(Y, Z).\n"


def views(database, text):
    database.script(Program(text).compile("sql", dialect=database.dialect))


def chain(database, length=3):
    database.table("edge", {"src": "int", "dst": "int"}, [(n, n + 1) for n in range(length)])


def test_names_and_text_stay_what_they_are(database):
    texts = ["o'brien", "a\\", 'say "x"', "${user.name}", "50%_", "two\n  lines", "--", "{0}?"]
    database.table("group", {'a "b"': "atom", "select": "int"}, [(text, n) for n, text in enumerate(texts)])
    known = "".join(f"known({written(text)}).\n" for text in texts[1:])
    views(
        database,
        f""":- input(group('a "b"': atom, select: int)).\n{known}
        order(From, Select) :- group(From, Select), not known(From).\n'it''s `x`'(X) :- known(X), X \\= '--'.""",
    )
    assert database.run(f"SELECT {database.name('from')} FROM {database.name('order')}") == [("o'brien",)]
    assert database.rows("it's `x`") == sorted([(text,) for text in texts[1:] if text != "--"], key=repr)


def written(text):
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


def test_integers_divide_and_round_as_in_prolog(database):
    database.table("n", {"a": "int", "b": "int"}, [(-7, 2), (7, -2), (2_000_000_000, 3), (5, 0)])
    views(
        database,
        r""":- input(n(a: int, b: int)).
        q(A, M, R, Q, D, H, P) :- n(A, B), B =\= 0, M is A mod B, R is A rem B, Q is A // B, D is A div B,
            H is round(A / B), P is A * B.""",
    )
    large = (2_000_000_000, 2, 2, 666_666_666, 666_666_666, 666_666_667, 6_000_000_000)
    assert database.rows("q") == [(-7, 1, -1, -3, -4, -4, -14), large, (7, -1, 1, -3, -4, -4, -14)]


@pytest.mark.parametrize(
    ("goal", "complaint"),
    [
        ("1 // (A - 5) > 0", "division by zero"),
        ("B > 0", "null is not a number"),
        ("A * 4000000000000000000 > A * A", "(?i)overflow|out of range"),
    ],
)
def test_an_error_is_not_taken_for_false(database, goal, complaint):
    database.table("n", {"a": "int", "b": "int"}, [(5, None), (2, 1)])
    database.table("asked", {"a": "int"}, [(2,)])
    views(
        database,
        f""":- input(n(a: int, b: optional(int))).\n:- input(asked(a: int)).
        safe(A, B) :- n(A, B), not {goal}.\nmoot(A, B) :- asked(A), n(A, B), A < 3, not not ({goal} ; true).""",
    )
    assert database.rows("moot") == [(2, 1)]
    with pytest.raises(Exception, match=complaint):
        database.rows("safe")


def test_null_is_the_atom_null(database):
    database.table("u", {"id": "int", "team": "atom"}, [(1, None), (2, "null"), (3, "a")])
    views(
        database,
        r""":- input(u(id: int, team: optional(atom))).
        mates(A, B) :- u(A, T), u(B, T), A < B.\nteam(T) :- u(_, T).\nothers(A) :- u(A, T), T \= a.""".replace(
            ".\\n", ".\n"
        ),
    )
    assert [database.rows(name) for name in ("mates", "team", "others")] == [[(1, 2)], [("a",), (None,)], [(1,), (2,)]]
    strict = ":- input(u(id: int, team: atom)).\nteam(T) :- u(_, T)."
    with pytest.raises(obvert.InputError, match="u has a NULL"):
        evaluate(Program(strict), database.connection)
    with pytest.raises(Exception, match="u has a NULL"):
        views(database, strict)


@pytest.mark.filterwarnings("ignore::obvert.RuleWarning")
def test_each_row_and_each_proof_counts(database):
    database.table("sale", {"who": "atom", "sum": "int"}, [("a", 5), ("a", 5), ("B", 1), ("b", 20)])
    views(
        database,
        """:- input(sale(who: atom, sum: int)).\nbonus(a, 1). bonus(a, 1).
        gain(W, S) :- sale(W, S).\ngain(W, S) :- bonus(W, S).
        big(W, T) :- aggregate_all(sum(S), gain(W, S), T), T > 10.
        kinds(N, M) :- setof(W, S^sale(W, S), L), length(L, N), aggregate_all(min(V), sale(V, _), M).
        size(W, small) :- sale(W, S), S < 5, !.\nsize(_, large).\n:- mode size(+, -).
        sized(W, S) :- sale(W, _), size(W, S).""",
    )
    assert [database.rows(name) for name in ("big", "kinds")] == [[("a", 12), ("b", 20)], [(3, "B")]]
    assert database.rows("sized") == [("B", "small"), ("a", "large"), ("b", "large")]


def test_a_table_without_declared_columns_is_read_by_position(database):
    database.table("link", {"x": "atom", "y": "atom", "z": "int"}, [("a", "B", 2), ("B", "c", 3), ("c", "c", 0)])
    text = """:- dynamic link/3.\nup(X, Y) :- link(X, Y, _), X @< Y.\n:- table far/2.\nfar(a, 0).
        far(Y, D) :- far(X, C), link(X, Y, W), D is C + W."""
    evaluate(Program(text), database.connection, progress=False)
    assert (database.rows("up"), database.rows("far")) == ([("B", "c")], [("B", 2), ("a", 0), ("c", 5)])


def test_rounds_keep_the_best_answers_on_a_cycle(database):
    database.table(
        "leg", {"a": "atom", "b": "atom", "km": "int"}, [("a", "b", 2), ("b", "a", 2), ("b", "c", 3), ("a", "c", 9)]
    )
    text = """:- input(leg(a: atom, b: atom, km: int)).\n:- table cost(min, _).\ncost(0, a).
        cost(C, Y) :- cost(A, X), leg(X, Y, B), C is A + B."""
    evaluate(Program(text), database.connection, progress=False)
    assert database.rows("cost") == [(0, "a"), (2, "b"), (5, "c")]


def test_rounds_show_progress_and_leave_only_their_results(database, capsys):
    chain(database, 4)
    states = []
    assert evaluate(Program(CLOSURE), database.connection, progress=states.append) == ["path"]
    assert [(state.round, state.new_rows) for state in states] == [(0, 4), (1, 3), (2, 3), (3, 0)]
    evaluate(Program(CLOSURE), database.connection)
    assert capsys.readouterr().err.endswith("path: round 3, 0 new rows, 10 in all\n")
    assert (database.names(), len(database.rows("path"))) == ({"edge", "path"}, 10)


def interrupt(state):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("rule", "options", "error"),
    [
        ("path(X, Z) :- path(X, Y), path(Y, W), Z is 1 // (W - 3).", {}, Exception),
        ("path(X, Z) :- path(X, Y), Z is Y + 1.", {"max_rounds": 2}, obvert.NoVerdict),
        ("", {"progress": interrupt}, KeyboardInterrupt),
    ],
)
@pytest.mark.parametrize("in_transaction", [False, True])
def test_a_failure_leaves_no_scratch_table(database, rule, options, error, in_transaction):
    chain(database)
    if database.dialect == "sqlite":
        database.connection.commit()
    if in_transaction and database.dialect != "spark":
        database.run("BEGIN")
    with pytest.raises(error):
        evaluate(Program(CLOSURE + rule), database.connection, **options)
    if in_transaction and database.dialect == "duckdb" and error is Exception:
        database.run("ROLLBACK")
    assert database.names() == {"edge"}


def test_a_table_of_the_users_is_not_replaced(database):
    chain(database)
    database.table("path", {"mine": "int"}, [(1,)])
    if database.dialect != "spark":
        with pytest.raises(obvert.InputError, match="has a table"):
            evaluate(Program(CLOSURE), database.connection)
    assert database.rows("path") == [(1,)]


POLICY = r"""role(ann, staff). role('o''b', guest).
    sees(U, Owner, _, _, _) :- Owner = U.
    sees(U, _, DocPath, Level, _) :- role(U, staff), atom_concat('/50%/', _, DocPath), Level mod 2 =:= 1.
    sees(_, _, _, Level, Day) :- Level < 0.5, Day @< date(2021,1,1)."""


@pytest.mark.parametrize("user", ["ann", "o'b"])
@pytest.mark.parametrize("negation", ["", "not "])
def test_a_condition_selects_the_rows_that_hold(database, user, negation):
    days = [date(2020, 5, 1), date(2021, 1, 1)]
    rows = [(o, p, n, d) for o in ("ann", "o'b", None) for p in ("/50%/a", "/50x/a") for n in (-3, 0, 3) for d in days]
    database.table("doc", {"owner": "atom", "doc_path": "atom", "level": "int", "day": "date"}, rows)
    program, goal = Program(POLICY), negation + "sees(U, Owner, DocPath, Level, Day)"
    names = ("Owner", "DocPath", "Level", "Day")
    held = [row for row in rows if program.holds(goal, U=user, **dict(zip(names, row, strict=True)))]
    assert 0 < len(held) < len(rows)
    for style in ["auto", None] + ["named"] * (database.dialect in ("sqlite", "spark")):
        text, parameters = where(program, goal, dialect=database.dialect, paramstyle=style, U=user)
        found = database.run(f"SELECT * FROM doc WHERE {text}", parameters if style else None)
        assert sorted(found, key=repr) == sorted((tuple(map(database.plain, row)) for row in held), key=repr)


def test_a_condition_on_many_answers_is_not_too_deep(database):
    chain(database)
    program = Program(":- dynamic pair/2.").with_facts("pair", [(n, 2 * n) for n in range(1500)])
    for goal, expected in [("pair(Src, Dst)", [(1, 2)]), ("not pair(Src, Dst)", [(0, 1), (2, 3)])]:
        text = where(program, goal, dialect=database.dialect, paramstyle=None).text
        assert sorted(database.run(f"SELECT * FROM edge WHERE {text}")) == expected


def test_a_condition_needs_every_answer():
    with pytest.raises(obvert.NoVerdict):
        where(Program("n(0). n(M) :- n(N), M is N * N + 1."), "n(X), X < 9, X * X * X > 2", timeout=0.01)
    with pytest.raises(obvert.InputError, match="undefined"):
        where(Program("p(1) :- not p(1)."), "p(X)")


def test_the_example_runs_on_spark(spark, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["on_spark.py", str(EXAMPLES)])
    runpy.run_path(str(EXAMPLES / "on_spark.py"))
    assert "|    ada| 1200|\n|     cy|    0|\n|o'brien|  500|" in capsys.readouterr().out
