"""What ``vplan solve`` does once its options are known: search, save and show."""

import json
import sys
from contextlib import redirect_stdout
from typing import Any, NoReturn

from vplan import api
from vplan.cli.terminal import fail, progress, say, warn
from vplan.errors import InputError, OptionError, VplanError
from vplan.files import check_writable, is_standard_output
from vplan.limits import signals
from vplan.plans.printing import rule_table
from vplan.search.shared.result import Result
from vplan.show import text
from vplan.status import Status

SHOWN_RULES = 60


def run(
    domain: str,
    instance: str | None = None,
    /,
    *,
    plan_file: str | None = None,
    as_json: bool = False,
    quiet: bool = False,
    verbose: bool = False,
    **settings: Any,
) -> NoReturn:
    """Solve, and exit with the result's code. However it ends, a validated plan is kept."""
    if plan_file is not None:
        check_writable(plan_file, domain, instance)
    if as_json and is_standard_output(plan_file):
        raise OptionError("the JSON has the plan in it, so --plan-file needs a file beside --json")
    ending: BaseException | None = None
    with signals.deferring():
        try:
            with progress(verbose, quiet) as note, redirect_stdout(sys.stderr):  # plug-ins print
                result = api.solve(domain, instance, explain=not quiet, progress=note, **settings)
        except (KeyboardInterrupt, VplanError) as error:
            result, ending = getattr(error, "result", Result(Status.GAVE_UP)), error
            if result.status == Status.GAVE_UP:
                raise
        if not quiet:
            warn(result.warnings)
        named = settings.get("encoder", "auto") != "auto"
        report(result, plan_file, as_json, quiet, verbose, named, ending)


def report(
    result: Result,
    plan_file: str | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    named_encoder: bool = False,
    ending: BaseException | None = None,
) -> NoReturn:
    """Save and print a result, and exit with its code or with that of what cut the run short."""
    unsaved = False
    if plan_file and result.plan:
        try:
            result.plan.save(plan_file)
        except InputError as error:
            ending, unsaved = error, True
    if verbose:
        times = result.stats["seconds"].items()
        say(", ".join(f"{phase} {seconds:.2f} s" for phase, seconds in times), err=True)
    if not as_json:
        lines = [text.verdict(result)]
        if unsaved or not quiet:
            lines += _details(result, verbose or unsaved, verbose or named_encoder)
        say("\n".join(lines), err=is_standard_output(plan_file))
        if "proof" in result.stats:
            say(result.stats["proof"]["note"], err=True)
    if isinstance(ending, VplanError):
        fail(ending, as_json, verbose, result)
    if as_json:
        say(json.dumps(result.to_dict()))
    if ending is not None:
        raise ending
    sys.exit(result.status.exit_code)


def _details(result: Result, all_rules: bool, technical: bool) -> list[str]:
    lines = ["", *result.explanation, ""] if result.explanation else []
    if result.plan and (rules := result.plan.rules):
        shown = rules if all_rules else rules[:SHOWN_RULES]
        lines += ["", rule_table(shown)]
        if more := len(rules) - len(shown):
            lines.append(f"... and {more:,} more rules; -v or --plan-file gives all")
        lines.append("")
    return [*lines, text.summary(result, technical)]
