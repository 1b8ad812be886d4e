import os
import pickle

import pytest

from chukji.frontends.c import Unit, load
from chukji.ir import expressions, instructions, program, types
from chukji.ir.packing import BLANKS, pack, unpack
from chukji.ir.printing import show_program
from chukji.ir.restriction import restricted

CODE = """
struct node { struct node *next; long double weight; unsigned flag : 3; };
static struct node ring = {&ring, 0.1L, 5};
static int count, spare;
static int bump(void) { return ++count; }
static int (*const table[])(void) = {bump};
void sink(int *);
__attribute__((constructor)) static void early(void) { count = 1; }
int first(int n) { switch (n) { case 1: return table[0](); }
    /*@ assert n + 1 > n; */ return ring.next->flag; }
void second(void) { sink(&spare); }
"""


@pytest.fixture
def whole(write):
    write({"a.c": CODE})
    return load([Unit("a.c")], ["first", "second"])


def test_a_program_survives_packing(whole):
    copy = unpack(pack(whole))
    assert show_program(copy) == show_program(whole)
    assert copy.functions["second"].type.result is types.VOID
    (ring,) = (variable for variable in copy.statics if variable.name == "ring")
    assert ring.initializer[0][1].variable is ring and ring.type.fields[0].type.target is ring.type


def test_every_kind_of_node_can_be_packed():
    modules = (expressions, instructions, program, types)
    kinds = [
        k for m in modules for k in vars(m).values() if isinstance(k, type) and k.__module__ == m.__name__
    ]
    leaves = [kind for kind in kinds if not kind.__subclasses__()]
    assert [type(kind(*BLANKS[kind])) for kind in leaves] == leaves


def test_unpacking_calls_nothing_else(write):
    class Intruder:
        def __reduce__(self):
            return os.mkdir, ("was-run",)

    with pytest.raises(pickle.UnpicklingError):
        unpack(pickle.dumps(Intruder()))
    assert not os.path.exists("was-run")


@pytest.mark.parametrize(
    ("entry", "names"),
    [("first", "bump count early first ring table"), ("second", "count early second sink spare")],
)
def test_a_restriction_keeps_just_what_its_entry_refers_to(whole, entry, names):
    part = restricted(whole, [entry])
    assert sorted(each.name for each in (*part.functions.values(), *part.statics)) == names.split()
