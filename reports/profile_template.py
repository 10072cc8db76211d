"""A profile as commented TOML."""

import json
from collections.abc import Mapping

from ..rules.matcher.suite import Suite
from ..rules.profile import Answer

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


def render_profile(suite: Suite, answers: Mapping[str, Answer]) -> str:
    lines = [f"# An ilinkcert profile for {suite.title}.", f'suite = "{suite.name}"', ""]
    lines += ["# The answers decide which tests are required. An absent answer is no.", "[interview]"]
    for key, question in suite.questions.items():
        choices = f" Any of: {', '.join(question.choices)}." if question.choices else ""
        lines += [f"# {question.text}{choices}", f"{key} = {json.dumps(answers.get(key, () if choices else False))}"]
    return "\n".join(lines) + "\n" + _OPTIONAL_TABLES
