"""Every correct client keeps its verdicts in each form of capture, and is blamed for no fault of a clock."""

import argparse
import re
import sys
from itertools import chain
from random import Random

from tests.helpers.capture_faults import CLOCK_FAULTS
from tests.helpers.capture_sweep import FORMS, blame_under, changes_in
from tests.helpers.sources import CORRECT


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="?", default="", help="only the sources whose names contain this")
    parser.add_argument("--forms", default="", help="only the forms and faults whose names match this")
    parser.add_argument("--share", type=float, default=1, help="try this share of the pairs, chosen at random")
    options, random = parser.parse_args(), Random(0)
    checks = dict.fromkeys(FORMS, changes_in) | dict.fromkeys(CLOCK_FAULTS, blame_under)
    tried = wrong = 0
    for source in (each for each in chain(*CORRECT) if options.sources in each.name):
        for name, check in checks.items():
            if re.search(options.forms, name) and random.random() < options.share:
                tried += 1
                if found := check(source, name):
                    wrong += 1
                    print(f"{source}: {name}: {sorted(found)}", flush=True)
    print(f"{wrong} of {tried} wrong")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
