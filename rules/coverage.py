"""Which answers of the interview lead to no test, and which would change that, as the `when` clauses have it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from .advice import ProfileWarning
from .matcher.definition import Test
from .matcher.suite import Suite
from .matcher.when import Answers, holds
from .profile import Answer

_TRADING = ("order_entry", "mass_quote")

Route = list[tuple[str, Any]]
"""One way to a test or to an optional step: questions with what each must be, as a `when` clause writes it."""
Remedy = dict[str, tuple[str, ...]]
"""Answers to add together: for each question the choices that would do, or none for a yes."""


class _Claim(NamedTuple):
    """A yes, or one choice."""

    key: str
    choice: str | None

    def opens(self, route: Route) -> bool:
        return any(
            key == self.key and (self.choice in _choices(wanted) if self.choice else wanted is True)
            for key, wanted in route
        )


def _choices(wanted: Any) -> list[str]:
    return [wanted] if isinstance(wanted, str) else wanted if isinstance(wanted, list) else []


def _routes(when: Any) -> list[Route]:
    if isinstance(when, list):
        return [route for clause in when for route in _routes(clause)]
    parts = [_routes(wanted) if key == "either" else [[(key, wanted)]] for key, wanted in (when or {}).items()]
    return [[need for part in chosen for need in part] for chosen in product(*parts)]


def _routes_to_steps(test: Test, suite: Suite) -> Iterator[Route]:
    circumstances = {"suite": (test.source or suite.name,), "format": test.formats}
    for route in _routes([step["when"] for step in test.steps if "when" in step]):
        if all(holds({key: wanted}, circumstances) for key, wanted in route if key in circumstances):
            yield [need for need in route if need[0] not in circumstances]


def _listed(words: Sequence[str], conjunction: str) -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def _in_words(remedy: Remedy) -> list[str]:
    quoted = {key: [f'"{choice}"' for choice in choices] for key, choices in remedy.items()}
    return [f"{_listed(choices, 'or')} in {key}" if choices else f"{key} = true" for key, choices in quoted.items()]


def _advice(remedies: list[Remedy]) -> str:
    """What all of the remedies need is said once."""
    shared = {key: choices for key, choices in remedies[0].items() if all(r.get(key) == choices for r in remedies)}
    others = [" with ".join(_in_words({k: v for k, v in each.items() if k not in shared})) for each in remedies]
    return _listed(_in_words(shared) + ([f"one of: {'; '.join(others)}"] if others[1:] else []), "and")


class Coverage:
    def __init__(self, suite: Suite, tests: Sequence[Test]) -> None:
        self.suite = suite
        self._given: Answers = {**suite.assumes, "suite": (suite.name,), "profile": True}
        self._routes: list[tuple[Route, tuple[str, ...]]] = [
            (route + further, test.formats)
            for test in tests
            for route, further in product(_routes(test.when), [[], *_routes_to_steps(test, suite)])
        ]

    def _ancestors(self, key: str) -> list[str]:
        parent = self.suite.questions[key].follows
        return [parent, *self._ancestors(parent)] if parent in self.suite.questions and parent else []

    def is_ruled_out(self, key: str, earlier: Mapping[str, Answer]) -> bool:
        """Whether an earlier yes or no leaves no point in asking a question."""
        if not all(earlier.get(parent, True) for parent in self._ancestors(key)):
            return True
        answers = {**{other: said for other, said in earlier.items() if isinstance(said, bool)}, **self._given}
        routes = [route for route, _ in self._routes if key in dict(route)]
        return bool(routes) and all(
            any(other in answers and not holds({other: wanted}, answers) for other, wanted in route) for route in routes
        )

    def _remedies(self, claim: _Claim, answers: Answers) -> Iterator[Remedy]:
        """For each route that the claim opens and that more answers could finish, those that it lacks."""
        for route, formats in self._routes:
            if not claim.opens(route):
                continue
            needs = route + ([("party_details", list(formats))] if answers.get("party_details") else [])
            remedy: Remedy = {}
            for key, wanted in (need for need in needs if not holds(dict([need]), answers)):
                if key not in self.suite.questions:
                    break
                offered = self.suite.questions[key].choices
                remedy[key] = tuple(choice for choice in offered if wanted is True or choice in _choices(wanted))
                if wanted is not True and not remedy[key]:
                    break
            else:
                yield remedy

    def _least(self, remedies: Sequence[Remedy]) -> list[Remedy]:
        """Those that ask for no more than another does, with the choices of the same questions gathered."""
        least, questions = [], self.suite.questions
        for keys in dict.fromkeys(frozenset(remedy) for remedy in remedies):
            if not any(keys > remedy.keys() for remedy in remedies):
                useful = {(k, c) for remedy in remedies if remedy.keys() == keys for k in keys for c in remedy[k]}
                least.append(
                    {k: tuple(c for c in questions[k].choices if (k, c) in useful) for k in questions if k in keys}
                )
        return least

    def _is_oversight(self, claim: _Claim, remedy: Remedy, answers: Answers) -> bool:
        """Whether it lacks only what the claim presupposes, or a follow-up that must have some choice."""
        questions = self.suite.questions
        return bool(remedy) and all(
            key in self._ancestors(claim.key)
            or (
                choices
                and questions[key].follows == claim.key
                and not (answers.get(key) or questions[key].needs_no_test)
            )
            for key, choices in remedy.items()
        )

    def _claims(self, interview: Mapping[str, Answer]) -> Iterator[_Claim]:
        for key, question in self.suite.questions.items():
            answer, exempt = interview.get(key), question.needs_no_test
            if answer and exempt is not True:
                chosen = (None,) if answer is True else answer
                yield from (_Claim(key, choice) for choice in chosen if choice not in (exempt or ()))

    def warnings(self, interview: Mapping[str, Answer]) -> list[ProfileWarning]:
        answers, found = {**interview, **self._given}, []
        if not any(answers.get(key) for key in _TRADING):
            message = (
                f"The profile says yes to neither {' nor '.join(_TRADING)}, so it leaves out most of the suite, "
                "and a pass says little. Set one or both to true under [interview]."
            )
            found.append(ProfileWarning("no-orders-or-quotes", _TRADING, message))
        claims = list(self._claims(interview))
        detailed = {parent for claim in claims for parent in self._ancestors(claim.key)}
        alike: dict[tuple[bool, str], list[_Claim]] = {}
        for claim in claims:
            remedies = list(self._remedies(claim, answers))
            if tested := {} in remedies:
                remedies = [remedy for remedy in remedies if self._is_oversight(claim, remedy, answers)]
            remedies = self._least(remedies)
            lacks_detail = any(claim.key in self._ancestors(key) for remedy in remedies for key in remedy)
            said_by_a_follow_up = claim.key in detailed and (lacks_detail or not remedies)
            if remedies if tested else not said_by_a_follow_up:
                alike.setdefault((tested, _advice(remedies) if remedies else ""), []).append(claim)
        return found + [self._warning(group, *case) for case, group in alike.items()]

    def _warning(self, claims: list[_Claim], tested: bool, advice: str) -> ProfileWarning:
        given = {key: tuple(c.choice for c in claims if c.key == key and c.choice) for key, _ in claims}
        subject = _listed(_in_words(given), "or")
        if not advice:
            message = f"The suite {self.suite.name} has no test for {subject}. A pass says nothing about that."
            return ProfileWarning("no-test", tuple(given), message)
        lack = "Some tests are left out" if tested else "No test is required"
        return ProfileWarning("answer-missing", tuple(given), f"{lack} for {subject}. Add {advice}.")
