"""Times `orders` beside `audit`, and weighs it at ten times the size: python -m benchmarks.orders"""

import argparse
import tempfile
from pathlib import Path

from .day import write_day
from .run import ILINKCERT, compare, compile_sources, measure

FORMATS = ("text", "jsonl", "csv", "parquet", "audit-trail")


def report(folder, messages, factor, repeats, formats):
    day = write_day(folder / "day.pcap", messages)
    commands = {"audit": ["audit"]} | {f"orders, {each}": ["orders", "--format", each] for each in formats}
    costs = compare([[*ILINKCERT, *command, day] for command in commands.values()], repeats)
    long_day = write_day(folder / "long.pcap", messages * factor)
    print(f"{messages:,} messages\n{'':20} {'CPU s':>7} {'x audit':>8} {'peak MB':>8} {f'at {factor}x':>8}")
    for (name, command), cost in zip(commands.items(), costs, strict=True):
        ratio, grown = cost.cpu_seconds / costs[0].cpu_seconds, measure([*ILINKCERT, *command, long_day])
        print(f"{name:20} {cost.cpu_seconds:7.1f} {ratio:8.1f} {cost.megabytes:8.0f} {grown.megabytes:8.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=500_000)
    parser.add_argument("--factor", type=int, default=10, help="how much longer the long day is")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--formats", choices=FORMATS, nargs="+", default=FORMATS)
    arguments = parser.parse_args()
    compile_sources()
    with tempfile.TemporaryDirectory() as scratch:
        report(Path(scratch), **vars(arguments))
