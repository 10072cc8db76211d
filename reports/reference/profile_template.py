"""A profile as commented TOML."""

import json
import textwrap
from collections.abc import Mapping

from ...rules.matcher.suite import Suite
from ...rules.profile import Answer

UNFINISHED = "# This interview is unfinished. To carry on, run `ilinkcert init --output` with the name of this file."

_MARKET = """# market = "futures"  # or brokertec, ebs; if absent, the suite's"""
_OPTIONAL_TABLES = """
# A SenderID whose mode differs from order_entry_modes.
# [sender_modes]
# TRADER1 = "manual"

# A rule or test that does not count. The report shows the reason.
# [waivers]
# heartbeat-late = "Known pause at the daily restart"

# Slack on every timer. The default is 5% of the keep-alive interval, and at most 500.
# [timers]
# tolerance_ms = 500

# The shortest and longest wait between an RFQ and its R-Cross. Without these, the wait is not checked.
# [r_cross]
# equity_seconds = [5, 30]
# other_seconds = [15, 30]

# Gateway addresses that are one market segment: a primary and its backup.
# [segments]
# equities = ["192.0.2.10", "192.0.2.11"]
"""


def render_profile(suite: Suite, answers: Mapping[str, Answer], finished: bool = True) -> str:
    """Until it is finished, a question without an answer is a comment, so that it can be told from a no."""
    lines = [] if finished else [UNFINISHED]
    lines += [f"# An ilinkcert profile for {suite.title}.", *(f"# {line}" for line in textwrap.wrap(suite.note, 118))]
    lines += [f'suite = "{suite.name}"', _MARKET, ""]
    lines += ["# The answers decide which tests are required. An absent answer is no.", "[interview]"]
    for key, question in suite.questions.items():
        choices = f" Any of: {', '.join(question.choices)}." if question.choices else ""
        setting = f"{key} = {json.dumps(answers.get(key, () if choices else False))}"
        lines += [f"# {question.text}{choices}", setting if finished or key in answers else f"# {setting}"]
    return "\n".join(lines) + "\n" + _OPTIONAL_TABLES
