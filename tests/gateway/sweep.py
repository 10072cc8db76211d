"""The right client against the gateway, in every test and format: python -m tests.gateway.sweep [PATTERN]..."""

import argparse
import shutil
import sys
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from ilinkcert.rules.matcher.definition import every_test
from tests.helpers.support import outcome

from .bench import Bench, write_profile
from .reports import unsound_reports
from .right import play

RUNS = [(test.id, format) for test in every_test() for format in test.formats]
TRIED_OLD_PRIMARY = "warning", "logon-refused"


def faults(folder, test_id, format, seed):
    """What went wrong in one run, whose capture and profile are left in `folder`."""
    bench, profile, found = Bench(seed), write_profile(folder, test_id, format), []
    bench.start(test_id, format, profile)
    try:
        client = play(bench, test_id, format, seed)
    except OSError as error:
        found.append(f"the client gave up: {error}")
    else:
        found += unsound_reports(client)
    result = bench.judge(folder, profile=profile, tests=test_id)
    test = outcome(result, test_id)
    if test.verdict != "pass" or test.formats not in ([], [format]):
        found.append(f"{test.verdict} {test.formats}: {test.reason}")
    progress = bench.gateway.progress
    if not progress.over:
        found.append(f"the gateway is not done after step {progress.steps}")
    if len(result.schema_versions) > 1:
        found.append(f"the two ends use the schema versions {result.schema_versions}")
    excused = TRIED_OLD_PRIMARY if "/failover-" in test_id else None
    findings = (each for each in result.findings if (each.severity, each.rule) != excused)
    found += [f"{each.severity} {each.rule}: {each.actual}" for each in findings]
    return found + [f"note {note.kind}: {note.message}" for note in result.notes]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], metavar="PATTERN", help="test ids, as in 'cgw/failover*'")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(5), metavar="SEED")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the capture and profile of each faulty run")
    arguments = parser.parse_args()
    chosen = [run for run in RUNS if any(fnmatch(run[0], pattern) for pattern in arguments.patterns)]
    if not chosen:
        parser.error("no test has such an id")
    faulty = 0
    with TemporaryDirectory() as folder:
        for run in ((*run, seed) for run in chosen for seed in arguments.seeds):
            if found := faults(Path(folder), *run):
                faulty += 1
                print(" ".join(map(str, run)), *found, sep="\n    ", flush=True)
                if arguments.keep:
                    name = ".".join(map(str, run)).replace("/", ".")
                    shutil.copytree(folder, arguments.keep / name, dirs_exist_ok=True)
    print(f"{len(chosen) * len(arguments.seeds)} runs of {len(dict(chosen))} tests, {faulty} with faults")
    return 1 if faulty else 0


if __name__ == "__main__":
    sys.exit(main())
