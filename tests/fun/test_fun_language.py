"""Reading and running Fun, and reading SETs."""

import re
from random import Random

import pytest

import chukji
from chukji import IncompleteError, InputError
from chukji.sets.algebra import Sets
from chukji.sets.notation import show
from soundness.fun_programs import RandomProgram


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("1 + 2 * 3 - -4 - 1", "10"),
        ("let f x = x * 2 in f 3 -1", "5"),
        ("Pair(1 < 2, 2 <= 1, 1 == 1, ())", "Pair(True, False, True, ())"),
        ("A(B(1, C(2))).A.B.2.C", "2"),
        ("Pair (1, 2).Pair.2", "2"),
        ("(fun a b -> Pair(a, b)) Nil (3)", "Pair(Nil, 3)"),
        ("1 + if True then 1 else 2 + 3", "2"),
        ("case A(1, 2) of A -> 0 | A(x) -> x | A(_, y, ...) -> y | _ -> 9 end", "2"),
        ("let x = 1 in let f _ = x in let x = 2 in f ()", "1"),
        ("let f = 1 in let f x = f + x in f 2", "3"),
        ("let g n = let rec f x = if x < n then f (x + 1) else x in f 0 in Pair(g 3, g 5)", "Pair(3, 5)"),
        ("let letter = fun x -> x in letter // comment", "<letter>"),
        ("let rec sum n = if n == 0 then 0 else n + sum (n - 1) in sum 30000", "450015000"),
    ],
)
def test_evaluation(program, text, result):
    assert chukji.run(program(text)).to_json()["result"] == result


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: expected an expression, found the end of the text"),
        ("let x = 1\nin", "2:3: expected an expression, found the end of the text"),
        ("let x 1", "1:7: expected '=' or a name, found '1'"),
        ("1 > 2", "found '>' (the comparisons are <, <= and ==)"),
        ("case A of x -> 1 end", "1:11: a pattern is a constructor or '_', not the name 'x'"),
        ("case A of P(x, x) -> 1 end", "1:16: the pattern binds 'x' twice"),
        ("let rec x = 1 in x", "'let rec' defines a function"),
        ("A(1).A.0", "fields count from 1"),
        ("x.A.1001", "at most 1000 fields"),
        ("1" * 1001, "at most 1000 digits"),
        ("fun x -> " * 501 + "x", "functions nest at most 500 deep"),
        ("1 \x1b[2J", r"found '\x1b'"),
    ],
)
def test_errors_name_the_place_and_the_cause(program, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        chukji.flow(program(text))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(program, encoding, newline):
    path = program("// café\nlet x = A in\nx + 1\n".replace("\n", newline).encode(encoding))
    assert [(check.line, check.column, check.status) for check in chukji.check(path).checks] == [
        (3, 3, "error")
    ]


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("1 2", "invalid-call", "1 is 1, not a function"),
        ("A(1).B", "match-failure", "A(1) is A(1), not B(_, ...)"),
        ("if 0 then 1 else 2", "match-failure", "0 is 0, which no branch matches"),
        ("1 == A", "invalid-operand", "A is A, not an integer"),
    ],
)
def test_failures(program, text, kind, message):
    failure = chukji.run(program(text)).to_json()["failure"]
    assert (failure["kind"], failure["message"]) == (kind, message)
    assert [(check.kind, check.status) for check in chukji.check(program(text)).checks] == [(kind, "error")]


def test_runs_are_bounded(program):
    with pytest.raises(IncompleteError, match="after 500 steps"):
        chukji.run(program("let rec f x = f x in f 0"), steps=500)
    with pytest.raises(IncompleteError, match="65,536 bits"):
        chukji.run(program("let rec f x = f (x * x) in f 2"))


@pytest.mark.parametrize(
    "text", ["(" * 2000 + "input" + ")" * 2000, "S(" * 2000 + "input" + ")" * 2000, "input" + " + 1" * 1500]
)
def test_nesting_has_no_limit(program, text):
    path = program(text)
    assert chukji.run(path, input="0").exit_status == 0
    flow = chukji.prepare(path).specialize("0").to_json()
    assert flow["grammar"]["X0"]
    assert chukji.slice(path, result="_").to_json()["input"] in ("_", "int")


@pytest.mark.parametrize(
    ("input", "message"),
    [
        (None, "needs a value for it: --input input=VALUE"),
        ("A | B", "needs one value"),
        ("L where L = Z | S(L)", "needs one value"),
        ("A(", "column 3: expected '...' or a set, found the end of the text"),
        ("3..1", "the range 3..1 is empty"),
        ("L where L = not L", "defined by itself"),
        ("not " * 200 + "A", "nest at most 100 deep"),
        ("inptu=1", "did you mean 'input'?"),
        (["1", "2"], "given twice"),
        ("not (" + " | ".join(f"P(A{n}, B{n}, C{n})" for n in range(30)) + ")", "too complex"),
    ],
)
def test_bad_inputs(program, input, message):
    with pytest.raises(InputError, match=re.escape(message)):
        chukji.run(program("input"), input=input)


@pytest.mark.parametrize(
    ("text", "members", "strangers"),
    [
        ("Pair(0..9, _)", ["Pair(9, A)"], ["Pair(10, A)", "Pair(1)", "Pair(1, 2, 3)"]),
        ("not On", ["Off", "On(1)", "3", "()"], ["On"]),
        ("not Cfg(On, ...)", ["Cfg", "Cfg(Off, On)"], ["Cfg(On)", "Cfg(On, 1)"]),
        ("..-1 | 5.. | ()", ["-1", "5", "()"], ["0", "4", "A"]),
        ("L where L = Nil | Cons(_, L)", ["Nil", "Cons(1, Cons(A, Nil))"], ["Cons(1, 2)", "L"]),
        ("not E where E = Z | S(O), O = S(E)", ["S(Z)", "S(S(1))"], ["Z", "S(S(Z))"]),
        ("L where L = S(L)", [], ["S(Z)"]),
    ],
)
def test_sets_and_their_printed_forms_have_the_right_members(text, members, strangers):
    sets = Sets()
    original = sets.read(text, "set")
    for each in (original, sets.read(show(sets, original), "printed")):
        inside = [
            v for v in members + strangers if not sets.is_empty(sets.intersection([each, sets.read(v, "v")]))
        ]
        assert inside == members


def mutated(text, random):
    pieces = re.findall(r"\w+|\s+|.", text)
    extras = [*"()|,._-=\0é", "..", "...", "not ", " where ", "9" * 30, " end", "->", " L "]
    for _ in range(random.randint(1, 2)):
        at = random.randrange(len(pieces))
        pieces[at : at + random.randrange(3)] = [random.choice(random.choice([pieces, extras]))]
    return "".join(pieces)


def test_fuzzed_programs_and_sets_give_a_result_or_a_message(program, command):
    statuses = []
    for seed in range(250):
        random, source = Random(seed), RandomProgram(seed, depth=2)
        input = source.set_around(source.value())["input"]
        path = program(mutated(source.text, random) if seed % 2 else source.text)
        input = input if seed % 2 else mutated(input, random)
        name = random.choice(["flow", "check", "equations", "slice"])
        status, out, err = command(name, path, "--result" if name == "slice" else "--input", input)
        assert (status in (0, 1) and out) or (status == 2 and err.startswith("chukji: error: ")), (seed, err)
        statuses.append(status)
    assert min(statuses.count(0), statuses.count(2)) > 10
