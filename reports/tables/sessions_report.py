"""Session summaries as text and JSON."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...analyzer.observers.summarizer import MAX_LISTED
from ...analyzer.summary import OperatorSummary, SessionSummary
from ..words.rounding import duration, period, quantity
from ..words.terminal import Page

FORMAT_VERSION = 1

_LABEL_WIDTH = 11


def percentile_name(rank: int) -> str:
    return "max" if rank == 100 else f"p{rank}"


def _listed(items: Sequence[object], between: str = ", ") -> str:
    return between.join(map(str, items)) + (f" (the first {MAX_LISTED})" if len(items) >= MAX_LISTED else "")


def _commonest_first(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda each: (-each[1], each[0]))


def message_counts(summary: SessionSummary) -> list[tuple[str, int, int]]:
    """Each template's name, with how many the client sent and received."""
    names = _commonest_first(summary.sent + summary.received)
    return [(name, summary.sent[name], summary.received[name]) for name, _ in names]


def facts(summary: SessionSummary) -> dict[str, str]:
    systems = [f"{name} {version}" + (f" by {vendor}" if vendor else "") for name, version, vendor in summary.systems]
    latencies = ", ".join(f"{percentile_name(rank)} {duration(time)}" for rank, time in summary.latency_ns.items())
    missed = f", with {quantity(summary.messages_missed, 'message')} missed" if summary.gaps else ""
    return {
        "Time": period(summary.first_ns, summary.last_ns),
        "Client": _listed(summary.clients),
        "Gateway": f"{_listed(summary.gateways)}, over {quantity(summary.connections, 'connection')}",
        "System": _listed(systems, "; ") or "unknown: no Establish was seen",
        "UUIDs": _listed(summary.uuids) or "none seen",
        "Messages": f"{summary.sent.total():,} sent, {summary.received.total():,} received",
        "Peak rate": f"{summary.peak_rate:,} sent in one second",
        "Latency": f"{latencies} ({quantity(summary.acknowledged, 'order')})" if latencies else "no order was timed",
        "Gaps": f"{summary.gaps:,} in CME's numbers{missed}; {summary.not_applied:,} NotApplied",
        "Lapses": f"{summary.lapses:,}",
        "Rejects": ", ".join(f"{count:,} {name}" for name, count in _commonest_first(summary.rejects)) or "0",
    }


def _by_count(counts: Counter[str]) -> str:
    return "; ".join(f"{count:,} x {name}" for name, count in _commonest_first(counts)) or "0"


def _counts(**counts: int) -> str:
    return ", ".join(quantity(count, name.replace("_", " ")) for name, count in counts.items() if count)


def operator_name(operator: OperatorSummary) -> str:
    return operator.name or "(none given)"


def operator_facts(operator: OperatorSummary) -> dict[str, str]:
    unknown = ["some not in the capture" if operator.accounts else "not in the capture"] * operator.has_unknown_account
    amended = _counts(bust=operator.busts, correction=operator.corrections)
    others = _counts(
        mass_cancel=operator.mass_cancels, mass_quote=operator.mass_quotes, quote_cancel=operator.quote_cancels
    )
    expired = f"; {operator.eliminations:,} eliminated" * bool(operator.eliminations)
    return {
        "Time": period(operator.first_ns, operator.last_ns),
        "Accounts": "; ".join(filter(None, [_listed(operator.accounts), *unknown])) or "none seen",
        "Locations": _listed(operator.locations, "; ") or "none given",
        "Orders": f"{operator.manual_orders:,} manual, {operator.automated_orders:,} automated{expired}",
        "Requests": f"{operator.manual_requests:,} manual, {operator.automated_requests:,} automated, with "
        f"{quantity(operator.replaces, 'replace')}, {quantity(operator.cancels, 'cancel')}"
        + f", {others}"
        * bool(others),
        "Fills": f"{operator.fills:,}"
        + f", for a quantity of {operator.filled_quantity:,}" * bool(operator.fills)
        + f"; {amended}" * bool(amended),
        "Rejects": _by_count(operator.rejects),
        "Unsolicited cancels": _by_count(operator.unsolicited_cancels),
    }


def render_sessions_text(summaries: Sequence[SessionSummary], page: Page) -> str:
    for summary in summaries:
        page.heading(summary.label)
        for label, text in facts(summary).items():
            page.add(text, f"{label}:".ljust(_LABEL_WIDTH), 2)
        page.gap()
        counts = [(name, *(f"{n:,}" if n else "-" for n in both)) for name, *both in message_counts(summary)]
        rows = [("Message", "Sent", "Received"), *counts]
        width = max(len(cell) for _, *cells in rows for cell in cells)
        for name, sent, received in rows:
            page.add(name, f"{sent:>{width}}  {received:>{width}}  ", 2)
        for operator in summary.operators:
            page.gap()
            page.add(f"Operator {operator_name(operator)}", indent=2, style="bold")
            for label, text in operator_facts(operator).items():
                page.add(text, f"{label}: ".ljust(_LABEL_WIDTH), 4)
    if len(summaries) > 1:
        total = sum(summary.sent.total() + summary.received.total() for summary in summaries)
        page.heading(f"{quantity(len(summaries), 'session')}, {quantity(total, 'message')}")
    return str(page)


def _as_dict(summary: SessionSummary) -> dict[str, Any]:
    return {
        "label": summary.label,
        "session": summary.session,
        "firm": summary.firm,
        "first_ns": summary.first_ns,
        "last_ns": summary.last_ns,
        "clients": summary.clients,
        "gateways": summary.gateways,
        "connections": summary.connections,
        "systems": [dict(zip(("name", "version", "vendor"), each, strict=True)) for each in summary.systems],
        "uuids": summary.uuids,
        "sent": dict(_commonest_first(summary.sent)),
        "received": dict(_commonest_first(summary.received)),
        "rejects": dict(_commonest_first(summary.rejects)),
        "gaps": summary.gaps,
        "messages_missed": summary.messages_missed,
        "not_applied": summary.not_applied,
        "lapses": summary.lapses,
        "peak_rate": summary.peak_rate,
        "acknowledged": summary.acknowledged,
        "latency_ns": {percentile_name(rank): time for rank, time in summary.latency_ns.items()},
        "operators": [
            {
                name: dict(_commonest_first(value)) if isinstance(value, Counter) else value
                for name, value in vars(each).items()
            }
            for each in summary.operators
        ],
    }


def render_sessions_json(summaries: Sequence[SessionSummary]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "sessions": list(map(_as_dict, summaries))}, indent=1) + "\n"
