"""Random programs give the same rows in each engine as under `run`."""

import os
from datetime import date
from random import Random

import pytest

import obvert

pytestmark = pytest.mark.filterwarnings("ignore::obvert.RuleWarning")

PROGRAMS = int(os.environ.get("OBVERT_SQL_PROGRAMS", "300"))
ON_SPARK = 20
VALUES = {
    "int": [-7, -2, -1, 0, 1, 2, 3, 5],
    "atom": ["a", "B", "ab", "a_", "a%", "o'b", "é", "z\\", "ba"],
    "number": [-2.5, -0.25, 0.5, 1.5, 2.75],
    "date": [date(1969, 12, 31), date(2020, 2, 29), date(2021, 1, 5), date(2021, 11, 1)],
}
TABLES = {
    "order": {"from": "int", "to": "int"},
    "user": {"id": "int", "name": "atom", "boss": "int?"},
    "tag": {"name": "atom", "label": "atom?"},
    "paid": {"id": "int", "day": "date", "sum": "number"},
}


def written(value):
    if isinstance(value, date):
        return f"date({value.year},{value.month},{value.day})"
    return "'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'" if isinstance(value, str) else f"({value})"


class Clause:
    """A body that is built goal by goal. A type that ends in `?` can be null."""

    def __init__(self, random, lower):
        self.random, self.lower, self.types, self.serial = random, lower, {}, iter(range(1000))

    def new(self, kind):
        name = f"V{next(self.serial)}"
        self.types[name] = kind
        return name

    def known(self, kind, constants=0.2):
        """A variable that has a value of this type, or a constant."""
        names = [name for name, own in self.types.items() if own in (kind, kind.rstrip("?"))]
        if names and self.random.random() > constants:
            return self.random.choice(names)
        return (
            "null"
            if kind.endswith("?") and self.random.random() < 0.4
            else written(self.random.choice(VALUES[kind.rstrip("?")]))
        )

    def atom(self, name, signature):
        def argument(kind):
            is_there = kind != "number" and any(own.rstrip("?") == kind.rstrip("?") for own in self.types.values())
            return self.known(kind, 0.1) if is_there and self.random.random() < 0.35 else self.new(kind)

        return name + (f"({', '.join(map(argument, signature))})" if signature else "")

    def call(self):
        return self.atom(*self.random.choice(list(self.lower.items())))

    def local(self, build):
        """Some goals whose new variables stay within them."""
        before = dict(self.types)
        text = build()
        self.types = before
        return text

    def integer(self, depth=2):
        if depth == 0 or self.random.random() < 0.3:
            return self.known("int")
        one, other, divisor = (
            self.integer(depth - 1),
            self.integer(depth - 1),
            self.random.choice([2, 3, "(-2)", "(-3)"]),
        )
        return self.random.choice(
            [f"({one} {sign} {other})" for sign in "+-*"]
            + [f"({one} {sign} {divisor})" for sign in ("mod", "rem", "//", "div")]
            + [f"min({one}, {other})", f"max({one}, {other})", f"abs({one})", f"-({one})"]
            + [f"{name}({self.known('number')} * {one})" for name in ("floor", "ceiling", "round", "truncate")]
        )

    def test(self, depth):
        pick, known = self.random.choice, self.known
        kind, sign = pick(["int", "atom", "int?", "atom?", "date"]), pick(["<", "=<", ">", ">=", "=:=", "=\\="])
        tests = [
            lambda: f"{self.integer()} {sign} {self.integer(1)}",
            lambda: f"{known('number')} {sign} {known('int')} / 4",
            lambda: f"{known(kind, 0)} \\= {known(kind, 0.5)}",
            lambda: f"{known(kind, 0)} {pick(['@<', '@>=', '@>'])} {known(pick([kind, kind, 'atom']), 0.5)}",
            lambda: f"atom_concat({known('atom', 0.7)}, _, {known('atom?', 0)})",
            lambda: f"atom_concat(_, {known('atom', 0.7)}, {known('atom', 0)})",
            lambda: f"sub_atom({known('atom', 0)}, _, _, _, {known('atom', 0.7)})",
            lambda: f"member({known(kind, 0)}, [{known(kind, 1)}, {known(kind, 1)}, {known(kind)}])",
            lambda: f"between(-1, 2, {known('int?', 0)})",
        ]
        nested = [
            lambda: f"\\+ {self.local(self.call)}",
            lambda: f"\\+ ({self.local(lambda: self.call() + ', ' + self.test(depth - 1))})",
            lambda: f"forall({self.local(lambda: self.call() + ', (' + self.test(depth - 1) + ')')})",
            lambda: f"({self.test(depth - 1)} ; {self.test(depth - 1)})",
            lambda: f"\\+ ({self.test(depth - 1)})",
        ]
        return pick(nested if depth and self.random.random() < 0.6 else tests)()

    def total(self):
        kind, before = self.random.choice(["int", "int", "number", "atom", "date"]), dict(self.types)
        goal = self.call() + self.random.choice(["", "", f", {self.test(1)}"]).replace("sub_atom(", "\\+ sub_atom(")
        value, key = self.known(kind, 0), self.known("atom?", 0)
        self.types = before
        fold = self.random.choice(["count", "min", "max"] + ["sum"] * 2 * (kind in ("int", "number")))
        template = fold if fold == "count" else f"{fold}({value})"
        key = self.random.choice(["", "", key + ", "])
        return f"aggregate_all({template}, {key}({goal}), {self.new('int' if fold == 'count' else kind)})"

    def computation(self):
        one, other, text, day = self.integer(), self.known("int"), self.known("atom"), self.known("date")
        test, words = self.test(0), [self.known("atom?", 1), self.known("atom?", 0.5)]
        return self.random.choice(
            [
                lambda: f"{self.new('int')} is {one}",
                lambda: f"{other} =\\= 0, {self.new('int')} is {one} mod max({other}, 1) + {self.known('int', 1)}",
                lambda: f"atom_length({text}, {self.new('int')})",
                lambda: f"atomic_list_concat([{text}, {other}], '-', {self.new('atom')})",
                lambda: f"sub_atom({text}, 1, _, 0, {self.new('atom')})",
                lambda: f"atom_concat({self.new('atom')}, a, {text})",
                lambda: f"date_days({day}, {self.new('int')})",
                lambda: f"{day} = date({self.new('int')}, {self.new('int')}, _)",
                lambda: f"between({other}, 2, {self.new('int')})",
                lambda: "({} -> {result} = {} ; {result} = {})".format(test, *words, result=self.new("atom?")),
                lambda: "({result} = {} ; {result} = {})".format(*words, result=self.new("atom?")),
                self.total,
                self.total,
                self.total,
                self.total,
            ]
        )()

    def rule(self, name, signature, recursive):
        goals = [self.atom(*each) for each in recursive] + [
            self.call() for _ in range(self.random.choice([1, 1, 2]) - len(recursive) // 2)
        ]
        for _ in range(self.random.choice([0, 1, 1, 2])):
            # A recursion that computes might not end.
            goals.append(self.test(2) if recursive or self.random.random() < 0.5 else self.computation())
        self.types = dict(reversed(list(self.types.items())[-4:]))
        head = f"({', '.join(self.known(kind, 0.03) for kind in signature)})" if signature else ""
        return f"{name}{head} :- {', '.join(goals)}."


def rules(random):
    """A program's text, and the arity of each predicate that it defines."""
    lower, lines, arities = {name: list(columns.values()) for name, columns in TABLES.items()}, [], {}
    for level in range(3):
        kinds = ["int", "int", "int", "atom", "int?", "atom?", "date", "number"]
        names = [f"p{level}"] + [f"q{level}"] * (random.random() < 0.15)
        group = {name: random.choices(kinds, k=random.choice([0, 1, 1, 2, 2, 2, 3])) for name in names}
        is_recursive = len(group) > 1 or random.random() < 0.3
        for name, signature in group.items():
            lines += [f":- table {name}/{len(signature)}."] * is_recursive
            for number in range(random.choice([1, 2]) + is_recursive):
                calls = (
                    random.choices(list(group.items()), k=random.choice([1, 1, 2])) if is_recursive and number else []
                )
                lines.append(Clause(random, lower).rule(name, signature, calls))
            arities[name] = len(signature)
        lower |= group
    return "\n".join(lines), arities


def data(random, columns):
    def cell(kind):
        return None if kind.endswith("?") and random.random() < 0.3 else random.choice(VALUES[kind.rstrip("?")])

    rows = [tuple(map(cell, columns.values())) for _ in range(7)]
    return rows + rows[:2]


def declaration(name, columns):
    typed = (
        f"{column}: " + (f"optional({kind[:-1]})" if kind.endswith("?") else kind) for column, kind in columns.items()
    )
    return f":- input({name}({', '.join(typed)})).\n"


@pytest.mark.parametrize("part", range(10))
def test_random_programs_give_the_rows_of_run(database, part):
    tables = {name: data(Random(f"{part} {name}"), columns) for name, columns in TABLES.items()}
    for name, rows in tables.items():
        database.table(name, {column: kind.rstrip("?") for column, kind in TABLES[name].items()}, rows)
    start, found = "".join(declaration(*each) for each in TABLES.items()), 0
    for seed in range(part, ON_SPARK if database.dialect == "spark" else PROGRAMS, 10):
        text, arities = rules(Random(seed))
        program = with_facts = obvert.Program(start + text)
        for name, rows in tables.items():
            with_facts = with_facts.with_facts(name, rows)
        try:
            names = obvert.sql.evaluate(program, database.connection, progress=False)
            actual = {name: database.rows(name) for name in names}
        except Exception as error:
            raise AssertionError(f"seed {seed}\n{text}") from error
        for name, arity in arities.items():
            goal = name + (f"({', '.join('ABC'[:arity])})" if arity else "")
            answers = [answer.values() or [True] for answer in with_facts.query(goal, timeout=60)]
            expected = {tuple(None if value == "null" else database.plain(value) for value in row) for row in answers}
            assert (set(actual[name]), len(actual[name])) == (expected, len(expected)), f"seed {seed}, {name}\n{text}"
            found += len(expected)
        for name in reversed(names):
            # The next program may have no predicate of this name, and PostgreSQL keeps what a view needs.
            obvert.sql._engines.engine_for(database.connection, None).make_room([name])
    assert found > 0
