"""`list` and `explain`."""

import click

from ..api.files import load_own_tests, load_profile
from ..reports.reference import checklist, explain_rule, explain_test, list_rules, list_tests
from ..rules.matcher.definition import builtin_test, every_test, suite_tests
from ..rules.matcher.suite import all_test_ids
from ..rules.profile import DEFAULT_SUITE
from ..rules.registry import RULES
from ..sbe.inputs import InputError, suggestion
from .options import complete_tests, profile_option, suite_option, tests_dir_option
from .screen import page


@click.command("list", short_help="List the tests, a profile's checklist, or the rules.")
@suite_option
@profile_option
@tests_dir_option
@click.option("--rules", is_flag=True, help="List the rules instead.")
def list_command(suite: str | None, profile: str | None, tests_dir: tuple[str, ...], rules: bool) -> None:
    """List the tests of every suite or of one, or those that a profile requires.

    \b
    Examples:
      ilinkcert list --suite brokertec
      ilinkcert list --profile firm.toml
    """
    own = load_own_tests(tests_dir)
    if rules:
        text = list_rules()
    elif profile:
        firm = load_profile(profile, suite, [test.id for test in own] or None)
        chosen = firm.suite or DEFAULT_SUITE
        text = checklist(suite_tests(chosen) + own, chosen, firm, page())
    else:
        text = list_tests((suite_tests(suite) if suite else every_test()) + own)
    click.echo(text, nl=False)


def _complete_ids(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [id for id in RULES if id.startswith(typed)] + complete_tests(context, parameter, typed)


@click.command("explain", short_help="Say what a rule or a test asks for.")
@click.argument("id", shell_complete=_complete_ids)
@tests_dir_option
def explain_command(id: str, tests_dir: tuple[str, ...]) -> None:
    """Say what a rule or a test asks for, why, and how to meet it.

    \b
    Examples:
      ilinkcert explain gap-not-recovered
      ilinkcert explain cgw/keepalive-lapse
    """
    own = {test.id: test for test in load_own_tests(tests_dir)}
    if id in RULES:
        click.echo(explain_rule(RULES[id], page()), nl=False)
    elif id in own or id in all_test_ids():
        click.echo(explain_test(own.get(id) or builtin_test(id), page()), nl=False)
    else:
        hint = suggestion(id, [*RULES, *all_test_ids(), *own]) or "; ilinkcert list shows them all"
        raise InputError(f"there is no rule or test {id!r}{hint}")
