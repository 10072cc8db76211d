"""A source in another form of capture, or under a fault of a clock, against the same source as it was scripted."""

from functools import cache, lru_cache, partial

from ilinkcert.analyzer.capture.packet import FLOW, TIME, VLAN
from ilinkcert.analyzer.capture.sources import Sources, discover
from ilinkcert.analyzer.notes import Notes
from ilinkcert.analyzer.pipeline import Segmenter

from . import forms, traffic
from .capture_faults import CLOCK_FAULTS, NATS
from .forms import pcap, records
from .sources import certified, one_file, saved

_TUNNELS_AND_TAGS = "VXLAN on", "VXLAN with", "VXLAN-GPE", "GENEVE", "VN-Tag", "FabricPath"


def _wrapped(packets, wrap):
    return [pcap(forms.wrapped(records(traffic.resegmented(packets, [60_000])), wrap))]


def _written(packets, write):
    return [write(records(traffic.resegmented(packets, [60_000])))]


def _packed(packets, name, opening=b""):
    return [opening + forms.COMPRESSORS[name](one_file(packets)[0])]


FORMS = {
    **NATS,
    **{
        name: partial(_wrapped, wrap=wrap)
        for name, wrap in forms.ETHERNET_WRAPS.items()
        if name.startswith(_TUNNELS_AND_TAGS)
    },
    **{name: partial(_written, write=write) for name, write in forms.ETHERNET_FILES.items()},
    "nanoseconds as microseconds": partial(_written, write=forms.nanoseconds_as_microseconds),
    **{name: partial(_packed, name=name) for name in ("xz", "bzip2")},
    **{
        f"{name} after a skippable frame": partial(_packed, name=name, opening=forms.skippable_frame(7))
        for name in ("zstd", "lz4")
    },
}


def _as_read(folder):
    """All that the later stages are given, but for the places."""
    notes = Notes()
    files = discover([str(folder)], notes)
    segments = tuple(
        (each[TIME], *each[FLOW:VLAN]) for each in Segmenter(notes).segments(Sources(files, notes).packets())
    )
    return segments, tuple(file.untimed for file in files), any(note.blinds for note in notes.sorted())


_judged = lru_cache(maxsize=1)(lambda source: {})


def _verdicts(source, files):
    """Judging takes most of the time, so files that read to the very same segments are judged once."""
    with saved(source, files) as (folder, options):
        known, key = _judged(source), _as_read(folder)
        result = known[key] = known.get(key) or certified(source, folder, options)
    findings = {(each.rule, each.severity, each.count) for each in result.findings if each.rule != "message-split"}
    return {("verdict", result.verdict), *findings, *((test.id, test.verdict) for test in result.tests)}


@cache
def _as_scripted(source):
    return _verdicts(source, one_file(source.play()))


def changes_in(source, form):
    return _verdicts(source, FORMS[form](source.play())) ^ _as_scripted(source)


def _blame(verdicts):
    return {each[:2] for each in verdicts if each[1] in ("fail", "error", "warning")}


def blame_under(source, fault):
    """The failed tests, errors and warnings that the fault adds."""
    return _blame(_verdicts(source, CLOCK_FAULTS[fault](source.play()))) - _blame(_as_scripted(source))
