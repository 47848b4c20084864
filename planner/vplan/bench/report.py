"""report.html, which needs no other file, and the tables as CSV and Markdown."""

from base64 import b64encode
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from vplan.bench import tables
from vplan.bench.jobs import Record
from vplan.bench.plots import plots
from vplan.bench.results import Results
from vplan.files import write_text
from vplan.limits import show_bytes
from vplan.show.text import printable

PAPER_NOTE = (
    "The second figure in a cell is the one printed by Rankooh and Rintanen. It is from another"
    " machine, with limits of 1,800 s and 64 GB, and with GraphSAT as the propagator. Our instances"
    " are reconstructed, since the original files are not to be had."
)


def _platform(record: Record) -> str:
    machine, versions = record["machine"], ", ".join(map(" ".join, record["versions"].items()))
    size = f"{machine['cores']} cores, {show_bytes(machine['ram'])}"
    return f"Run on {machine['processor']} ({size}, {machine['system']}) with {versions}."


def write_report(results: Results, folder: Path) -> Path:
    """Write all the files, and return the page's path."""
    whole, inside = tables.time_table(results), tables.time_table(results, solver_only=True)
    settings = results.records[0]["settings"]
    facts = [
        f"Limits for each run: {settings['time_limit']:g} s,"
        f" {show_bytes(settings['ram_limit'])}. Semantics: {settings['semantics']}."
        " Repeated runs give their median.",
        *dict.fromkeys(map(_platform, results.records)),
        *([PAPER_NOTE] if any(row.printed for row in results.rows) else []),
    ]
    write_text(folder / "table.csv", tables.to_csv(whole))
    write_text(folder / "solver.csv", tables.to_csv(inside))
    write_text(
        folder / "table.md",
        "\n\n".join([*facts, "Seconds for the whole process:", tables.to_markdown(whole)])
        + f"\nSeconds inside the solver:\n\n{tables.to_markdown(inside)}",
    )
    figures = (
        f'<figure><img alt="{caption}" src="data:image/svg+xml;base64,'
        f'{b64encode(svg.encode()).decode()}"><figcaption>{caption}</figcaption></figure>'
        for caption, svg in plots(results, settings["time_limit"])
    )
    flagged = results.contradictions.values()
    page = Template(files(__package__).joinpath("report.html").read_text("utf-8")).substitute(
        title=escape(printable(results.suite.name)),
        facts="\n".join(f"<p>{escape(printable(fact))}</p>" for fact in facts),
        flags="\n".join(
            f'<p class="bad">Contradiction in {escape(printable(f))}</p>' for f in flagged
        ),
        whole=tables.to_html(whole),
        inside=tables.to_html(inside),
        figures="\n".join(figures),
    )
    write_text(folder / "report.html", page)
    return folder / "report.html"
