"""`init`."""

import os
import re
import sys

import click

from ..api.outputs import atomic, check_output
from ..reports.profile_template import render_profile
from ..rules.matcher.suite import SUITE_NAMES, Question, load_suite
from ..rules.profile import DEFAULT_SUITE, Answer
from ..sbe.inputs import InputError, suggestion
from .options import suite_option

_DEFAULT_PATH = "profile.toml"


def _ask(question: Question) -> Answer:
    if not question.choices:
        return click.confirm(question.text, err=True)

    def parse(typed: str) -> tuple[str, ...]:
        chosen = [word for word in re.split(r"[,;\s]+", typed.lower()) if word not in ("", "none")]
        for word in chosen:
            if word not in question.choices:
                raise click.BadParameter(f"{word!r} is not a choice{suggestion(word, question.choices)}")
        return tuple(dict.fromkeys(chosen))

    prompt = f"{question.text}\n  any of {', '.join(question.choices)}"
    answer: Answer = click.prompt(prompt, default="none", value_proc=parse, err=True)
    return answer


@click.command("init", short_help="Make a profile from the AutoCert+ interview.")
@suite_option
@click.option("--output", "-o", type=click.Path(allow_dash=True), help="A new file to write, or - for standard output.")
def init_command(suite: str | None, output: str | None) -> None:
    """Make a profile from the AutoCert+ interview.

    On a terminal it asks the questions and writes profile.toml. Without one it prints a commented profile to fill in.

    \b
    Examples:
      ilinkcert init
      ilinkcert init --suite brokertec < /dev/null > firm.toml
    """
    interactive = sys.stdin.isatty()
    output = output or (_DEFAULT_PATH if interactive and sys.stdout.isatty() else "-")
    if output != "-":
        check_output(output, ())
        if os.path.isfile(output):
            raise InputError(f"{output}: it exists already; give another name with --output")
    if interactive and not suite:
        suite = click.prompt("Which suite?", type=click.Choice(SUITE_NAMES), default=DEFAULT_SUITE, err=True)
    chosen = load_suite(suite or DEFAULT_SUITE)
    answers: dict[str, Answer] = {}
    for question in chosen.questions.values() if interactive else ():
        if question.follows is None or answers.get(question.follows):
            answers[question.key] = _ask(question)
    text = render_profile(chosen, answers)
    if output == "-":
        click.echo(text, nl=False)
        return
    with atomic(output) as file:
        file.write(text.encode())
    click.echo(f"Wrote {output}. For the checklist: ilinkcert list --profile {output}", err=True)
