import pytest

from chukji.frontends.c import Unit, load
from chukji.frontends.c.programs import Programs
from chukji.ir import expressions, instructions, program, types
from chukji.ir.packing import BLANKS, pack, unpack
from chukji.ir.printing import show_program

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
int twin(void) __attribute__((alias("bump")));
int pair(int, int);
double odd(const struct node *n, unsigned long long m) { const char *text = "a\\377"; double zero = -0.0;
    return pair(twin(), bump()) + (m > 0xffffffffffffff00) + text[1] + n->weight + zero + __builtin_nan(""); }
"""


@pytest.fixture
def whole(write):
    write({"a.c": CODE})
    return load([Unit("a.c")], ["first", "second", "odd"])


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


def test_a_copy_has_every_attribute_and_shares_what_the_original_shares(whole):
    twins = {}
    pending = [(whole, unpack(pack(whole)))]
    while pending:
        one, other = pending.pop()
        assert type(one) is type(other)
        if isinstance(one, dict):
            pending.append((sorted(one.items()), sorted(other.items())))
        elif isinstance(one, list | tuple):
            pending += zip(one, other, strict=True)
        elif type(one) not in BLANKS:
            assert repr(one) == repr(other)
        elif one in twins:
            assert twins[one] is other
        else:
            twins[one] = other
            pending.append((one.__getstate__(), other.__getstate__()))
    assert len(set(twins.values())) == len(twins) > 100


def test_nothing_but_a_program_can_be_packed(whole):
    whole.entries.append(print)
    with pytest.raises(TypeError):
        pack(whole)


def test_each_entry_gets_just_what_it_refers_to_whatever_was_linked_before(whole):
    names = ["odd", "first", "second", "odd"]
    programs = Programs([Unit("a.c")], [[name] for name in names], (), 1, uses_cache=False)
    parts = [programs.load(number)[0] for number in range(len(names))]
    assert list(map(pack, parts)) == [pack(load([Unit("a.c")], [name])) for name in names]
    for part, expected in (
        (parts[1], "bump count early first ring table"),
        (parts[2], "count early second sink spare"),
    ):
        assert sorted(each.name for each in (*part.functions.values(), *part.statics)) == expected.split()
