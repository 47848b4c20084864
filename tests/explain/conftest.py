import pytest

from vplan.api import make_context
from vplan.explain import explain
from vplan.search.planner import Planner
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record


@pytest.fixture
def why():
    """The explanation of a loaded problem, worked out in this process; None if it has a plan."""

    def run(problem, semantics="strong-cyclic", goal=None):
        record = Record(lambda kind, value: None)
        context = make_context(problem, Options(semantics=semantics, goal=goal), record)
        Planner(context).run(1e12)
        return explain(context) if record.result.status == "unsolvable" else None

    return run
