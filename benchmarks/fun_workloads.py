"""Fun programs with inputs for them: three examples, and generated ones of any size."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Final, NamedTuple

from chukji.frontends.fun.parser import parse

EXAMPLES: Final = Path(__file__).parent.parent / "examples" / "fun"
_OPTIONS: Final = 24
_LEVELS: Final = ("Off", "Low", "High")
_MODULES_PER_GROUP: Final = 8


class Workload(NamedTuple):
    name: str
    text: str
    #: Draws a SET.
    draw: Callable[[Random], str]


def realistic() -> list[Workload]:
    draws = {"interpreter": _term, "dispatcher": _arrival, "pipeline": _job}
    return [Workload(name, (EXAMPLES / f"{name}.fun").read_text(), draw) for name, draw in draws.items()]


def generated(expressions: int) -> Workload:
    """Modules of at least that many expressions, under options of the input. The solution grows linearly."""
    random = Random(expressions)
    lines = [f"let option{index} = input.Config.{index + 1} in" for index in range(_OPTIONS)]
    lines.append("let done0 = Done(0) in")
    sizes = {
        each: len(parse(each.format(m="m", o=0, n=1) + " m ()", "").expressions) - 1 for each in _MODULES
    }
    size, group = 3 * _OPTIONS, 0
    while size < expressions:
        group += 1
        names = [f"m{group}_{index}" for index in range(_MODULES_PER_GROUP)]
        for name in names:
            template = random.choice(_MODULES)
            lines.append(
                template.format(m=name, o=random.randrange(_OPTIONS), n=random.randrange(1, expressions))
            )
            size += sizes[template]
        calls = f"done{group - 1}.Done"
        for name in names:
            calls = f"{name} ({calls})"
        lines.append(f"let done{group} = Done({calls}) in")
        size += 4
    return Workload(f"generated {expressions:,}", "\n".join([*lines, f"done{group}"]), _config)


#: Each is a function on integers.
_MODULES: Final = (
    (  # A strategy that an option chooses.
        "let {m} = let fast x = x + {n} in let safe x = if x < {n} then x else {n} in\n"
        "  case option{o} of High -> fast | Low -> safe | _ -> fun x -> x * 2 end in"
    ),
    (  # Callbacks kept in a record.
        "let {m} = let hooks = Hooks(fun x -> x - 1, fun x -> x + {n}) in let twice f x = f (f x) in\n"
        "  fun x -> case option{o} of Off -> hooks.Hooks x | _ -> twice hooks.Hooks.2 x end in"
    ),
    (  # A fold over a list that the module builds.
        "let {m} = let rec build n = if n <= 0 then Nil else Cons(n, build (n - 1)) in\n"
        "  let rec fold f a l = case l of Nil -> a | Cons(h, t) -> fold f (f a h) t end in\n"
        "  fun x -> fold (fun a b -> a + b) x (build {n}) in"
    ),
    (  # A state machine, with a step that an option turns on.
        "let {m} = let step s =\n"
        "  case s of Idle(v) -> Busy(v + 1) | Busy(v) -> Over(v) | Over(v) -> Over(v) end in\n"
        "  fun x -> let s = case option{o} of High -> step Idle(x) | _ -> Idle(x) end in\n"
        "  case s of Idle(v) -> v | Busy(v) -> v - {n} | Over(v) -> 0 end in"
    ),
    (  # A threshold that is an integer of the input.
        "let {m} = let limit = input.Config.25 in\n"
        "  fun x -> if limit < {n} then Small(x).Small else (fun y -> y + x) {n} in"
    ),
)


def _config(random: Random) -> str:
    return f"Config({', '.join(random.choices(_LEVELS, k=_OPTIONS))}, {random.randrange(100_000)})"


def _pick(random: Random, words: str) -> str:
    return random.choice(words.split())


def _list(items: list[str]) -> str:
    return "".join(f"Cons({item}, " for item in items) + "Nil" + ")" * len(items)


def _term(random: Random, depth: int = 3) -> str:
    if not depth:
        return random.choice(
            (f"Num({random.randrange(9)})", f"Num({random.randrange(9)})", "Var(0)", "Var(1)", "Yes", "Empty")
        )
    forms = {
        "Let": 2,
        "Lam": 1,
        "App": 2,
        "Fix": 1,
        "If": 3,
        "Tuple": 2,
        "Prepend": 2,
        "Fold": 3,
        "Raise": 1,
        "Try": 2,
    }
    name, arity = random.choice([*forms.items(), *[("Binary", 2), ("Unary", 1)] * 3])
    operators = {"Binary": "Add Sub Mul Max Less Equal And Or", "Unary": "Negate Not First Second Length"}
    operator = [_pick(random, operators[name])] if name in operators else []
    return f"{name}({', '.join(operator + [_term(random, random.randrange(depth)) for _ in range(arity)])})"


def _arrival(random: Random) -> str:
    def payload() -> str:
        tcp = f"Tcp({_pick(random, '22 25 80 443 8080 50000')}, {_pick(random, 'Syn Ack Fin Rst')})"
        udp, icmp = f"Udp({_pick(random, '53 67 123 5353 999')})", f"Icmp({_pick(random, '3 8 11 128')})"
        transport = f"Tunnel({payload()})" if random.random() < 0.1 else random.choice((tcp, tcp, udp, icmp))
        size = random.randrange(1700)
        ip = f"Ip{random.choice('46')}({_pick(random, '1 64 64 64')}, {size}, {transport})"
        return random.choice((ip, ip, ip, ip, f"Vlan({random.randrange(4200)}, {ip})", "Arp(Request)"))

    policy = f"Policy({_pick(random, 'Open Open Guarded Guarded Closed')}, 1500)"
    return f"Arrival({policy}, Frame({_pick(random, 'Unicast Unicast Broadcast Multicast')}, {payload()}))"


def _job(random: Random) -> str:
    def stage() -> str:
        n = random.randrange(1, 9)
        test = random.choice(("Positive", f"Above({n})", f"Below({n})", "Unless(Positive)"))
        plain = random.choice(
            (
                f"Scale({n})",
                f"Shift({n})",
                f"Clamp(0, {n})",
                f"Keep({test})",
                f"Take({n})",
                "Reverse",
                "Sort",
                "Differences",
            )
        )
        return random.choice((plain, plain, plain, f"Repeat({plain})", f"When({test}, {plain})"))

    settings = [_pick(random, each) for each in ("Sum Count Largest All", "Strict Lenient", "Quiet Verbose")]
    config = f"Config({_list([stage() for _ in range(random.randint(1, 4))])}, {', '.join(settings)})"
    if random.random() < 0.5:
        return f"Job({config}, L) where L = Nil | Cons(Reading(0..1023) | Missing, L)"
    readings = [f"Reading({random.randrange(-5, 99)})" for _ in range(random.randrange(5))]
    return f"Job({config}, {_list(readings)})"
