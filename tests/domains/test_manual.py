import doctest
import re
from pathlib import Path

MANUAL = Path(__file__).parents[2] / "docs" / "domains.md"


def test_every_example_prints_what_the_manual_says():
    code = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(code, {"__name__": __name__}, MANUAL.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 20
    assert failed == 0
