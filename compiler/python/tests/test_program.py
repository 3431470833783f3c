import doctest
import os
import pickle
import runpy
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from http.client import HTTPConnection
from http.server import ThreadingHTTPServer
from pathlib import Path

import pytest

import obvert
from obvert import Compound, Program, String, Variable

HERE = Path(__file__).parent
RULES = Program("""
:- dynamic suspended/1.
staff('Ann'). staff(bo).
allowed(U, read) :- staff(U), not suspended(U).
even(0). even(s(s(N))) :- even(N).
odd(s(0)). odd(s(s(N))) :- odd(N).
liar :- not liar.
up(N) :- M is N + 1, up(M).
deep(0, z). deep(N, s(T)) :- N > 0, M is N - 1, deep(M, T).
""")


@pytest.mark.parametrize("user, verdict", [("Ann", True), ("Mallory", False), ("_", False), ("x) ; true ; (x", False)])
def test_a_value_is_never_source_text(user, verdict):
    assert RULES.holds("allowed(U, read)", U=user) is verdict


def test_an_answer_has_values_and_constraints():
    [answer] = RULES.query("not allowed(U, A)", U="Ann")
    assert (answer["A"], answer.constraints, str(answer)) == (Variable("A"), ["A \\= read"], "A \\= read")
    assert [dict(answer) for answer in RULES.query("staff(U)")] == [{"U": "Ann"}, {"U": "bo"}]


@pytest.mark.parametrize(
    "value",
    ["a b", "", -3, -(7**6000), 2.5, Fraction(1, 3), date(2024, 2, 29), String("s"), [1, []], Compound("f", ("a", 1))],
    ids=lambda value: type(value).__name__,
)
def test_a_value_comes_back_as_it_was_given(value):
    [answer] = RULES.query("Y = X", X=value)
    assert answer["Y"] == value and type(answer["Y"]) is type(value)


def test_other_values_have_a_reading():
    assert RULES.holds("X = [true, null, [1], 1r10]", X=[True, None, (1,), Decimal("0.1")])


def test_no_value_or_answer_ends_the_interpreter():
    circle, shared = [], []
    circle.append(circle)
    for _ in range(64):
        shared = [shared, shared]
    for value in [circle, shared, float("nan"), "\ud800", {}, datetime(2024, 1, 1), Variable("X")]:
        with pytest.raises((ValueError, TypeError)):
            RULES.holds("X = X", X=value)
    assert next(RULES.query("deep(100000, T)"))["T"].name == "s"
    with pytest.raises(obvert.InputError):
        RULES.holds("(" * 300_000)


def test_an_error_has_its_place():
    with pytest.raises(obvert.InputError) as refused:
        Program("p(a).\np(b")
    assert (refused.value.file, refused.value.line) == ("program.lp", 2)
    assert pickle.loads(pickle.dumps(refused.value)).line == 2
    with pytest.raises(obvert.EvaluationError, match="zero") as raised:
        RULES.holds("true, _ is 1 / X", X=0)
    assert (raised.value.file, raised.value.column) == ("query", 7)


@pytest.mark.parametrize("goal, reason", [("liar", "undefined"), ("up(0)", "timeout"), ("X * X =:= 1e9", "unknown")])
def test_no_verdict_raises(goal, reason):
    with pytest.raises(obvert.NoVerdict) as stopped:
        RULES.holds(goal, timeout=0.2 if reason == "timeout" else None)
    assert stopped.value.reason == reason


def test_a_misspelt_name_is_warned_of():
    with pytest.warns(obvert.RuleWarning, match="suspnded"):
        assert RULES.holds("not suspnded(U)", U="bo")


def test_facts_make_another_program(tmp_path):
    assert not RULES.with_facts("suspended", (row for row in [["bo"]])).holds("allowed(bo, read)")
    assert RULES.holds("allowed(bo, read)")
    with pytest.raises(TypeError):
        RULES.with_facts("suspended", ["bo"])
    (tmp_path / "bans.lp").write_text(":- input(ban(id: int)).")
    (tmp_path / "bans.csv").write_text("ID\n101.0\n")
    bans = Program.from_file(tmp_path / "bans.lp", tables={"ban": tmp_path / "bans.csv"}).with_facts("ban", [["7"]])
    assert [answer["X"] for answer in bans.query("ban(X)")] == [101, 7]


def test_explain_prove_and_compile():
    assert "✗ staff('Eve')" in RULES.explain("allowed(U, read)", U="Eve")
    assert "induction hypothesis" in str(RULES.prove("not (even(X), odd(X))", trace=True))
    refuted = RULES.prove("forall(even(X), X = Y)", Y=0)
    assert not refuted and refuted.counterexample == {"X": Compound("s", (Compound("s", (0,)),))}
    assert "not_staff(X) :- X \\= 'Ann', X \\= bo." in RULES.compile()
    assert ":- module(staff, [" in RULES.compile("swi", module="staff")


def test_one_program_serves_many_threads():
    users = ["Ann", "bo", "Eve"] * 2000
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda user: RULES.holds("allowed(U, read)", U=user), users)) == [True, True, False] * 2000
        with pytest.raises(RuntimeError, match="thread"):
            pool.submit(next, RULES.query("staff(U)")).result()


@pytest.mark.parametrize("method", ["holds", "prove"])
def test_a_search_releases_the_lock_and_a_signal_stops_it(method):
    # The timer can only run while the search is without the lock.
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(RULES, method)("up(0)", timeout=60)


def test_the_command_is_installed():
    command = [Path(sys.executable).with_name("obvert"), "run", "-q", "not member(X, [a])", "-q", "fail"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "X \\= a." in done.stdout


def test_the_service_explains_a_denial():
    handler = runpy.run_path(str(HERE.parent / "examples/service.py"))["Handler"]
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def get(user, path):
            connection = HTTPConnection(*server.server_address)
            connection.request("GET", path, headers={"X-User": user})
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

        assert get("ann", "/src/app") == (200, "here is /src/app\n")
        assert [get("ann", path)[0] for path in ("/srcsecret", "/src/production")] == [403, 200]
        status, why = get("ann", "/src/app/../prod/keys")
        assert status == 403 and "withheld(developer,'/src/prod')" in why
        server.shutdown()


def test_the_manual():
    page = HERE.parents[2] / "docs/python.md"
    text = page.read_text(encoding="utf-8").replace("```", "")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0))
    assert outcome.attempted > 5 and outcome.failed == 0


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: RULES.with_facts("suspendd", [["bo"]]),
        lambda: RULES.with_facts("suspended", [["bo", "x"]]),
        lambda: RULES.holds("not suspnded(bo)"),
        lambda: RULES.explain("not suspnded(bo)"),
        lambda: RULES.prove("not suspnded(bo)"),
    ],
)
def test_a_name_that_nothing_uses_is_warned_of_each_time(mistake):
    for _ in range(2):
        with pytest.warns(obvert.RuleWarning, match="susp"):
            mistake()


@pytest.mark.parametrize("value", [["x" * 10**6] * 2000, [1 << 10**6] * 2000, Decimal("1e-30000000")], ids=type)
def test_a_small_object_for_a_huge_term_is_refused(value):
    with pytest.raises(ValueError, match="too large"):
        RULES.holds("X = _", X=value)
