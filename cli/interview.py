"""`init`."""

import os
import re
import shlex
import sys
import textwrap

import click

from ..api.files import load_profile
from ..api.outputs import atomic, check_output
from ..reports.reference.profile_template import UNFINISHED, render_profile
from ..reports.verdict.remarks import cautions
from ..rules.coverage import Coverage
from ..rules.matcher.definition import suite_tests
from ..rules.matcher.suite import SUITE_NAMES, Question, Suite, load_suite
from ..rules.overall import counted
from ..rules.profile import DEFAULT_SUITE, Answer
from ..rules.settings_file import MAX_SETTINGS_BYTES
from ..sbe.inputs import InputError, read_text, suggestion
from .cautions import tell_cautions
from .main import INTERRUPTED
from .options import suite_option

_DEFAULT_PATH = "profile.toml"
_PROMPT_WIDTH = 68
"""Leaves room for the default and a short answer in 80 columns."""
_BACK = ("back", "b", "<")
_YES_OR_NO = {"y": True, "yes": True, "true": True, "n": False, "no": False, "false": False}


class _Back(Exception):
    pass


def _wrapped(text: str, width: int = _PROMPT_WIDTH, indent: str = "") -> str:
    return textwrap.indent(textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False), indent)


def _say(text: str) -> None:
    click.echo(_wrapped(text, 80), err=True)


def _parse(question: Question, typed: str) -> Answer:
    typed = typed.strip().lower()
    if typed in _BACK:
        raise _Back
    if not question.choices:
        if typed not in _YES_OR_NO:
            raise click.BadParameter("answer y, n or back")
        return _YES_OR_NO[typed]
    chosen: list[str] = []
    for word in re.split(r"[,;\s]+", typed):
        if word in question.choices:
            chosen.append(word)
        elif word in ("all", "every"):
            chosen += question.choices
        elif word not in ("", "none", "no", "n"):
            raise click.BadParameter(f"{word!r} is not a choice{suggestion(word, question.choices)}")
    return tuple(dict.fromkeys(chosen))


def _ask(question: Question, before: Answer | None) -> Answer:
    if question.choices:
        whole = "every (here, all is one choice)" if "all" in question.choices else "all"
        choices = _wrapped(f"any of {', '.join(question.choices)}; or {whole}", indent="  ")
        prompt = f"{_wrapped(question.text)}\n{choices}"
        default = ", ".join(before) if before and isinstance(before, tuple) else "none"
    else:
        prompt, default = f"{_wrapped(question.text)} [{'Y/n' if before else 'y/N'}]", "y" if before else "n"
    answer: Answer = click.prompt(
        prompt, default, value_proc=lambda typed: _parse(question, typed), show_default=bool(question.choices), err=True
    )
    return answer


class _Interview:
    def __init__(self, suite: Suite, answers: dict[str, Answer]) -> None:
        self.suite, self.coverage = suite, Coverage(suite, suite_tests(suite.name))
        self.answers = answers
        """In the order of the questions."""
        self.withdrawn: dict[str, Answer] = {}
        """Answers that the user went back over. Each is the default when its question comes again."""

    def _next(self) -> Question | None:
        earlier: dict[str, Answer] = {}
        for key, question in self.suite.questions.items():
            if key not in self.answers and not self.coverage.is_ruled_out(key, earlier):
                return question
            earlier[key] = self.answers.get(key, False)
        return None

    def conduct(self) -> None:
        """Raises _Back if the user goes back from the first question."""
        while question := self._next():
            try:
                self.answers[question.key] = _ask(question, self.withdrawn.get(question.key))
            except _Back:
                if not self.answers:
                    raise
                self.withdrawn.update([self.answers.popitem()])


def _resumed(path: str, suite: str | None) -> _Interview | None:
    """The interview that Ctrl-C left in this file, if it did."""
    try:
        text = read_text(path, MAX_SETTINGS_BYTES)
    except InputError:
        return None
    if not text.startswith(UNFINISHED):
        return None
    profile = load_profile(path, suite)
    chosen = load_suite(profile.suite or DEFAULT_SUITE)
    if text != render_profile(chosen, profile.interview, finished=False):
        raise InputError(f"{path}: carrying on would lose what was edited in it; finish it by hand, or give --output")
    return _Interview(chosen, dict(profile.interview))


def _write(text: str, output: str) -> None:
    if output == "-":
        click.echo(text, nl=False)
        return
    with atomic(output) as file:
        file.write(text.encode())


def _keep(interview: _Interview, output: str) -> None:
    _write(render_profile(interview.suite, interview.answers, finished=False), output)
    where, name = ("above", "FILE") if output == "-" else (f"in {output}", output)
    click.echo(err=True)
    _say(f"Interrupted. The answers so far are {where}; the rest count as no. To carry on:")
    click.echo(f"  ilinkcert init --output {shlex.quote(name)}", err=True)


def _interviewed(interview: _Interview | None, suite: str | None, output: str) -> _Interview:
    _say("Enter takes the default, and back returns to the question before. Ctrl-C keeps the answers so far.")
    while True:
        if interview is None:
            names = click.Choice(SUITE_NAMES, case_sensitive=False)
            chosen = suite or click.prompt("Which suite?", type=names, default=DEFAULT_SUITE, err=True)
            interview = _Interview(load_suite(chosen), {})
        try:
            interview.conduct()
            return interview
        except _Back:
            interview = interview if suite else None
        except (click.Abort, KeyboardInterrupt):
            if not (interview.answers or interview.withdrawn):
                raise
            _keep(interview, output)
            sys.exit(INTERRUPTED)


@click.command("init", short_help="Make a profile from the AutoCert+ interview.")
@suite_option
@click.option("--output", "-o", type=click.Path(allow_dash=True), help="A new file to write, or - for standard output.")
def init_command(suite: str | None, output: str | None) -> None:
    """Make a profile from the AutoCert+ interview.

    On a terminal it asks the questions and writes profile.toml. Ctrl-C keeps the answers so far, and the same command
    carries on from them. Without a terminal it prints a commented profile to fill in.

    \b
    Examples:
      ilinkcert init
      ilinkcert init --suite brokertec < /dev/null > firm.toml
    """
    interactive, interview = sys.stdin.isatty(), None
    output = output or (_DEFAULT_PATH if interactive and sys.stdout.isatty() else "-")
    if output != "-":
        check_output(output, ())
        if os.path.isfile(output):
            if not (interactive and (interview := _resumed(output, suite))):
                raise InputError(f"{output}: it exists already; give another name with --output")
            _say(f"Carrying on from the {counted(len(interview.answers), 'answer')} in {output}.")
    if interactive:
        interview = _interviewed(interview, suite, output)
        _write(render_profile(interview.suite, interview.answers), output)
        tell_cautions(cautions(interview.coverage.warnings(interview.answers), interview.suite.name))
    else:
        _write(render_profile(load_suite(suite or DEFAULT_SUITE), {}), output)
    if output != "-":
        click.echo(f"Wrote {output}. For the checklist: ilinkcert list --profile {shlex.quote(output)}", err=True)
