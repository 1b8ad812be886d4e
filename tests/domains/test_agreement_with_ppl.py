import pytest

pytest.importorskip("ppl")

from benchmarks import ppl_agreement
from chukji.domains.relational import Relational


@pytest.mark.parametrize("kind", ppl_agreement.KINDS)
def test_random_sequences_agree(kind):
    assert ppl_agreement.compare(kind, range(40)) == (0, [])


def test_a_join_that_is_sound_but_not_exact_is_noticed(monkeypatch):
    monkeypatch.setattr(Relational, "join", lambda self, other: self.top())
    assert ppl_agreement.compare("real octagons", range(5))[1]
