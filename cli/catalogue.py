"""`list` and `explain`."""

from typing import Any

import click

from ..analyzer.notes import NOTE_KINDS
from ..api.certifying import certify
from ..api.files import load_own_tests, load_profile
from ..reports.reference.pages import explain_note, explain_rule, explain_test, list_rules, list_tests
from ..reports.verdict.checklist import checklist, ticked_checklist
from ..reports.verdict.remarks import cautions, cautions_of
from ..rules.coverage import Coverage
from ..rules.matcher.definition import builtin_test, every_test, suite_tests
from ..rules.matcher.suite import SUITE_NAMES, all_test_ids, load_suite
from ..rules.profile import DEFAULT_SUITE
from ..rules.registry import RULES
from ..sbe.inputs import InputError, suggestion
from .cautions import tell_cautions
from .options import complete_tests, profile_option, reads_captures, suite_option, tests_dir_option
from .reporting import instruments_option, keys_option
from .screen import page, progress_bar


def _captures_optional(command: click.Command) -> click.Command:
    captures = next(each for each in command.params if each.name == "captures")
    captures.required, captures.metavar = False, "[CAPTURE]..."
    return command


@_captures_optional
@click.command("list", short_help="List the tests or the rules, or tick a profile's checklist.")
@reads_captures
@suite_option
@profile_option
@keys_option
@instruments_option
@tests_dir_option
@click.option("--rules", is_flag=True, help="List the rules instead.")
def list_command(
    captures: tuple[str, ...],
    suite: str | None,
    profile: str | None,
    tests_dir: tuple[str, ...],
    rules: bool,
    **reading: Any,
) -> None:
    """List the tests of every suite or of one, or those that a profile requires.

    With captures, it ticks the tests that they pass. The exit status is 0 whatever the verdict; certify gives that.

    \b
    Examples:
      ilinkcert list --suite brokertec
      ilinkcert list --profile firm.toml
      ilinkcert list captures/ --profile firm.toml
    """
    if captures and rules:
        raise click.UsageError("--rules takes no capture; audit judges one against the rules")
    if captures:
        with progress_bar() as progress:
            result = certify(captures, suite=suite, profile=profile, tests_dir=tests_dir, progress=progress, **reading)
        click.echo(ticked_checklist(result, page()), nl=False)
        tell_cautions(cautions_of(result))
        return
    if given := [name for name, value in reading.items() if value]:
        raise click.UsageError(f"--{given[0]} needs a capture to read")
    own = load_own_tests(tests_dir)
    if rules:
        click.echo(list_rules(), nl=False)
    elif profile:
        firm = load_profile(profile, suite, [test.id for test in own] or None)
        chosen = firm.suite or DEFAULT_SUITE
        tests = suite_tests(chosen) + own
        click.echo(checklist(tests, chosen, firm, page()), nl=False)
        tell_cautions(cautions(Coverage(load_suite(chosen), tests).warnings(firm.interview), chosen))
    else:
        click.echo(list_tests((suite_tests(suite) if suite else every_test()) + own), nl=False)
        tell_cautions([each for name in ([suite] if suite else SUITE_NAMES) for each in cautions((), name)])


def _complete_ids(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [id for id in (*RULES, *NOTE_KINDS) if id.startswith(typed)] + complete_tests(context, parameter, typed)


@click.command("explain", short_help="Explain a rule, a test or a note on the capture.")
@click.argument("id", shell_complete=_complete_ids)
@tests_dir_option
def explain_command(id: str, tests_dir: tuple[str, ...]) -> None:
    """Say what a rule or a test asks for, why, and how to meet it; or what a note on the capture means.

    \b
    Examples:
      ilinkcert explain gap-not-recovered
      ilinkcert explain cgw/keepalive-lapse
      ilinkcert explain capture-gap
    """
    own = {test.id: test for test in load_own_tests(tests_dir)}
    if id in RULES:
        click.echo(explain_rule(RULES[id], page()), nl=False)
    elif id in NOTE_KINDS:
        click.echo(explain_note(id, page()), nl=False)
    elif id in own or id in all_test_ids():
        click.echo(explain_test(own.get(id) or builtin_test(id), page()), nl=False)
    else:
        hint = suggestion(id, [*RULES, *NOTE_KINDS, *all_test_ids(), *own]) or "; ilinkcert list shows them all"
        raise InputError(f"there is no rule or test {id!r}{hint}")
