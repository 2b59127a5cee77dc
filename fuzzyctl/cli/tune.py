"""`fuzzyctl tune`: improve a rule file."""

import itertools
from pathlib import Path
from typing import Any

import click

from fuzzyctl.cli.output import files_first
from fuzzyctl.cli.repeating import command_line
from fuzzyctl.cli.report_option import report_option
from fuzzyctl.cli.search_options import search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import system_options
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

_FILE = click.Path(path_type=Path, readable=False)


@click.command("tune")
@click.argument("first", metavar="STUDY|RULES")
@click.argument("more", metavar="[--system SYSTEM...]", nargs=-1)
@click.option("--system", "systems", metavar="SYSTEM", multiple=True, help="What to tune RULES on.")
@system_options
@click.option(
    "--add",
    metavar="NAME",
    multiple=True,
    help=f"Give the file a new control to set ({', '.join(CONTROLS)}) or a new signal to read "
    f"({', '.join(SIGNALS)}). May be repeated.",
)
@click.option(
    "--freeze",
    metavar="PART",
    multiple=True,
    help='Leave "rules" or "terms" alone, or a part such as "terms PD". May be repeated.',
)
@click.option("--trials", metavar="N", type=int, help="Trials in total.  [default: 1000]")
@click.option(
    "--runs", metavar="N", type=int, help="Seeds for each trial and system.  [default: 8 in all]"
)
@click.option("--sampler", type=click.Choice(["cmaes", "tpe"]), help="[default: cmaes]")
@search_options("time_limit")
@click.option(
    "--storage",
    metavar="FILE|URL",
    help="An Optuna journal or database that keeps the study.  [default: a journal beside --out]",
)
@click.option("--out", metavar="FILE.fcl", type=_FILE, help="[default: NAME-tuned.fcl]")
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    first: str,
    more: tuple[str, ...],
    storage: str | None,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Tune a rule file's terms and rules, and test the result on unseen seeds.

    STUDY is a TOML file or a bundled name; flags override its keys. The result is the start file
    with new numbers and conclusions, or unchanged if nothing proved better. After Ctrl-C or a
    crash, the same command goes on where it stopped.

    \b
    Example:
      fuzzyctl tune paper --system paper40 --preset paper --generations 500 --add CR
      fuzzyctl tune mine.fcl --system units.csv --demand 1800 --freeze rules --out tuned.fcl
      fuzzyctl tune paper40-tuned
    """
    from fuzzyctl.api.tuned import tuned_json, tuned_of
    from fuzzyctl.api.tuning import check_out, choose_storage, study_of
    from fuzzyctl.arguments import optional_number
    from fuzzyctl.files import read_bytes, write_whole
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.progress import progress_bar
    from fuzzyctl.report.tuning import print_holdout
    from fuzzyctl.tuning.study.running import Paused, run_study
    from fuzzyctl.tuning.study.storage import shown

    if more and not settings["systems"]:
        raise click.UsageError(
            f"Got unexpected extra argument ({more[0]}); put --system before it."
        )
    settings["systems"] += more
    jobs = optional_number(jobs, "jobs")
    study = study_of(first, {key: None if v == () else v for key, v in settings.items()})
    print_notes([*study.start.notes, *(note for case in study.cases for note in case.notes)])
    has_usual_name = out is None
    if out is None:
        is_named_so = study.name.endswith("-tuned") and not settings["systems"]
        out = Path(f"{study.name}.fcl" if is_named_so else f"{study.name}-tuned.fcl")
    check_out(out, study)
    place = choose_storage(storage, out, settings["seed"])
    try:
        finished = run_study(study, place, jobs, scheduler, progress_bar)
    except Paused as paused:
        kept = f"{paused.kept} of {study.trials} trials are kept in {shown(place)}"
        click.echo(f"Interrupted: {kept}. Run the same command to resume.", err=True)
        click.get_current_context().exit(INTERRUPTED)

    # The user did not choose that name, so a file of it may be another study's, or edited since.
    earlier = read_bytes(out) if has_usual_name and out.is_file() else None
    line = command_line(seed=finished.seed, more=(), systems=settings["systems"])
    tuned = tuned_of(finished, out, place, line)

    saved = []

    def save(path: Path) -> None:
        tuned.save(path)
        saved.append(path)
        if path == out and earlier is not None and earlier != read_bytes(path):
            write_whole(backup := _unused_name(path), earlier)
            print_notes([f"{path}: what it held before is kept in {backup}"])

    with files_first([out, report] if report else [out], save):
        if as_json:
            click.echo(tuned_json(tuned))
        else:
            print_holdout(tuned.holdout, tuned.improved, tuned.changes)
            written = "the tuned file" if tuned.improved else "the start file, unchanged,"
            if out in saved:
                click.echo(f"Wrote {written} to {tuned.out}.")
            click.echo(f"{tuned.trials} trials with seed {tuned.seed} are in {tuned.storage}.")


def _unused_name(path: Path) -> Path:
    names = (path.with_suffix(f".old{number}{path.suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())
