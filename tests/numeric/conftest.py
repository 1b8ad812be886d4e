import pytest

from chukji.frontends.c import Unit, load

PRELUDE = """\
#include <assert.h>
int any(void); unsigned any_unsigned(void); _Bool flip(void); void exit(int);
#define assume(e) if (!(e)) exit(1)
"""


@pytest.fixture
def compiled(tmp_path):
    """The program of some C text, which may use the names in the prelude."""

    def compile(text):
        path = tmp_path / "program.c"
        path.write_text(PRELUDE + text)
        return load([Unit(str(path))], ["main"])

    return compile
