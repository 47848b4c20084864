"""Solve in this process. Over hundreds of tiny problems, a fork for each would cost the most."""

import vplan
from vplan.api import make_context
from vplan.search.planner import Planner
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record


def solve(problem, listen=lambda kind, value: None, **options):
    record = Record(listen)
    Planner(make_context(vplan.load(problem), Options(**options), record)).run()
    return record.result
