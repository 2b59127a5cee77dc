"""`fuzzyctl tune`: improve a rule file."""

import itertools
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fuzzyctl.cli.output import files_first, printing_to_stderr
from fuzzyctl.cli.repeating import command_line
from fuzzyctl.cli.report_option import out_option, report_option
from fuzzyctl.cli.search_options import search_options
from fuzzyctl.cli.statuses import INTERRUPTED
from fuzzyctl.cli.system_options import system_options
from fuzzyctl.search.vocabulary import CONTROLS, SIGNALS

if TYPE_CHECKING:
    from fuzzyctl.api.tuned import Tuned


@click.command("tune")
@click.argument("first", metavar="STUDY|RULES")
@click.argument("more", metavar="[--system SYSTEM...]", nargs=-1)
@click.option(
    "--data", metavar="TABLE", help="Fit RULES to samples, with a column for each variable."
)
@click.option(
    "--test", metavar="TABLE", help="Samples to measure that fit on.  [default: a fifth of --data]"
)
@click.option(
    "--split",
    type=click.Choice(["random", "time"]),
    help='With "time", validate and test on the latest rows.  [default: random]',
)
@click.option(
    "--objective",
    metavar="FILE.py:NAME",
    help="Minimise your own function NAME(rules, seed), such as a simulation.",
)
@click.option(
    "--system",
    "systems",
    metavar="SYSTEM",
    multiple=True,
    help="Tune RULES to steer the search for this system's dispatch. Several may follow.",
)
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
    help='Leave "rules", "terms" or outputs\' "ranges" alone, or a part such as "terms PD". '
    "May be repeated.",
)
@click.option(
    "--weights/--no-weights",
    default=None,
    help="Tune the weights of RULE lines too.  [default: only with --data]",
)
@click.option(
    "--trials", metavar="N", type=int, help="Candidate rule files to try.  [default: 1000]"
)
@click.option(
    "--runs",
    metavar="N",
    type=int,
    help="Runs of each candidate on each system.  [default: 8 over all systems; "
    "4 with --objective]",
)
@click.option(
    "--sampler",
    type=click.Choice(["cmaes", "tpe"]),
    help="How candidates are proposed.  [default: cmaes]",
)
@search_options("time_limit")
@click.option(
    "--storage",
    metavar="FILE|URL",
    help="An Optuna journal or database that keeps the trials.  [default: a journal beside --out]",
)
@out_option("the rules (.fcl; by default NAME-tuned.fcl) or the result (.json)")
@report_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    first: str,
    more: tuple[str, ...],
    storage: str | None,
    jobs: int | None,
    scheduler: str | None,
    out: tuple[Path, ...],
    report: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Improve a rule file's terms and rules.

    Say what to tune it on: a table of samples (--data), your own simulation (--objective), or the
    search for a dispatch (--system). The result is the start file with new numbers and conclusions.
    It is unchanged unless those prove better on rows or seeds that played no part.

    In place of RULES, give a STUDY: a TOML file or a bundled name that holds these settings, which
    flags override. After Ctrl-C or a crash, the same command resumes. A fit to --data does not
    resume, but gives its best file so far.

    \b
    Example:
      fuzzyctl tune fan.fcl --data samples.csv --report fit.html
      fuzzyctl tune servo.fcl --objective plant.py:cost --trials 600
      fuzzyctl tune paper --system paper40 --preset paper --generations 500 --add CR
      fuzzyctl tune mine.fcl --system units.csv --demand 1800 --freeze rules --out tuned.fcl
      fuzzyctl tune paper40-tuned
    """
    from fuzzyctl.api import tuning
    from fuzzyctl.report.console import print_notes
    from fuzzyctl.report.progress import progress_bar
    from fuzzyctl.tuning.settings import SUBJECTS
    from fuzzyctl.tuning.study.running import Paused
    from fuzzyctl.tuning.study.storage import shown

    if more and not settings["systems"]:
        raise click.UsageError(
            f"Got unexpected extra argument ({more[0]}); put --system before it."
        )
    settings["systems"] += more
    given = {key: None if value == () else value for key, value in settings.items()}
    repeat = partial(command_line, more=(), systems=settings["systems"])
    with (
        printing_to_stderr() if settings["objective"] else nullcontext(),
        tuning.study_of(first, given) as study,
    ):
        print_notes(tuning.notes_of(study))
        is_study = not any(given.get(key) for key in SUBJECTS)
        usual = None
        if not tuning.rule_file_among(out):
            is_named_so = study.name.endswith("-tuned") and is_study
            usual = Path(f"{study.name}.fcl" if is_named_so else f"{study.name}-tuned.fcl")
        paths = tuning.checked_paths(study, [usual, *out] if usual else out, report)
        place = tuning.choose_storage(study, storage, paths, settings["seed"])
        try:
            tuned = tuning.run_tune(study, paths, place, jobs, scheduler, repeat, progress_bar)
        except Paused as paused:
            kept = f"{paused.kept} of {paused.trials} trials are kept in {shown(place)}"
            click.echo(f"Interrupted: {kept}. Run the same command to resume.", err=True)
            click.get_current_context().exit(INTERRUPTED)
    _deliver(tuned, paths, usual, as_json)
    if tuned.interrupted:
        click.echo("Interrupted: this is the best fit so far.", err=True)
        click.get_current_context().exit(INTERRUPTED)


def _deliver(tuned: "Tuned", paths: list[Path], usual: Path | None, as_json: bool) -> None:
    from fuzzyctl.api.tuned import print_tuned, tuned_json
    from fuzzyctl.files import read_bytes, write_whole
    from fuzzyctl.report.console import print_notes

    # The user did not choose that name, so a file of it may be another study's, or edited since.
    earlier, saved = read_bytes(usual) if usual and usual.is_file() else None, []

    def save(path: Path) -> None:
        tuned.save(path)
        saved.append(str(path))
        if path == usual and earlier is not None and earlier != read_bytes(path):
            write_whole(backup := _unused_name(path), earlier)
            print_notes([f"{path}: what it held before is kept in {backup}"])

    with files_first(paths, save):
        if as_json:
            click.echo(tuned_json(tuned))
            return
        print_tuned(tuned)
        written = "the tuned file" if tuned.improved else "the start file, unchanged,"
        if tuned.out in saved:
            click.echo(f"Wrote {written} to {tuned.out}.")
        if tuned.storage:
            click.echo(f"{tuned.trials} trials with seed {tuned.seed} are in {tuned.storage}.")
        else:
            click.echo(f"--seed {tuned.seed} repeats this fit.")


def _unused_name(path: Path) -> Path:
    names = (path.with_suffix(f".old{number}{path.suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())
