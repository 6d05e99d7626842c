"""The Python of the manual and the docstrings runs, and the interface is documented."""

import doctest
import re
from pathlib import Path

import phistep
import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/python.md", "docs/recipes.md"])
def test_each_program_of_a_page_runs_alone(page):
    programs = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert programs
    for program in programs:
        exec(compile(program, page, "exec"), {})


@pytest.mark.parametrize("name", sorted(set(phistep.__all__) - {"__version__"}))
def test_each_name_has_a_docstring_whose_examples_hold(name):
    item = getattr(phistep, name)
    assert item.__doc__
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(item, name, globs={}):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries >= item.__doc__.count(">>>")
