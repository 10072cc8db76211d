"""Times ilinkcert beside the ways that captures are read today, and prints the ratios and peak memory."""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ilinkcert.rules.instruments import MAX_INSTRUMENTS
from samples.build import WEEK
from samples.script import MONDAY_MORNING

from .day import write_day
from .tap import FORMATS, write_crowd, write_secdef, write_tap

HERE = Path(__file__).parent
ILINKCERT = [str(Path(sys.executable).with_name("ilinkcert"))]
PEERS = str(HERE / "peers.py")
SLOW_PEER_MESSAGES = 50_000
"""tshark and the sbe package read a shorter day, and are compared by rate."""
DATAGRAMS, HOSTS = 19, 12_000
_SPLIT = "import sys\nfor line in open(sys.argv[1]): line.split('\\x01')"
_LOAD = """
import sys
from ilinkcert.api import InputError
from ilinkcert.api.files import load_instruments
try:
    load_instruments(sys.argv[1])
except InputError:
    sys.exit(2)
"""

_WEIGH = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""
"""A child's peak memory starts from its parent's, so a small process stands between this one and the command."""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def compile_sources():
    """As pip does for an installed copy."""
    for package in HERE.parent.glob("*/py.typed"):
        compileall.compile_dir(package.parent, quiet=1)


def measure(command, status=0):
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-S", "-c", _WEIGH, *map(str, command)], capture_output=True, text=True)
    code, cpu, peak = done.stdout.split() or (None, 0, 0)
    if code != str(status):
        sys.exit(f"{' '.join(map(str, command))} gave exit status {code}, not {status}:\n{done.stderr}")
    megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Cost(time.perf_counter() - start, float(cpu), megabytes)


def compare(commands, repeats):
    """Each command's median cost. They take turns, so that a machine's slow spells fall on all of them."""
    rounds = [[measure(command) for command in commands] for _ in range(repeats)]
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


@cache
def plain_day(folder, messages):
    return write_day(folder / f"plain-{messages}.pcap", messages)


def dpkt(folder, options):
    day = plain_day(folder, options.messages)
    ours, theirs = compare([[*ILINKCERT, "audit", day], [sys.executable, PEERS, "dpkt", day]], options.repeats)
    rates = (f"{options.messages / cost.cpu_seconds:,.0f}" for cost in (ours, theirs))
    print("\nMessages per CPU s: {} by audit, {} by a bare dpkt loop".format(*rates), end=", ")
    print(f"{theirs.cpu_seconds / ours.cpu_seconds:.2f}x; peak {ours.megabytes:.0f} and {theirs.megabytes:.0f} MB")


def speed(folder, options):
    size, short = options.messages, min(options.messages, SLOW_PEER_MESSAGES)
    day, short_day = plain_day(folder, size), plain_day(folder, short)
    commands = {
        "ilinkcert audit": (size, [*ILINKCERT, "audit", day]),
        "ilinkcert certify": (size, [*ILINKCERT, "certify", day]),
        "ilinkcert decode (jsonl)": (size, [*ILINKCERT, "decode", day, "--format", "jsonl"]),
    }
    if options.schema and options.sbe_python:
        commands["dpkt and sbe"] = short, [options.sbe_python, PEERS, "sbe", short_day, options.schema]
    if options.dissector:
        tshark = [*options.tshark.split(), "-n", "-X", f"lua_script:{options.dissector}", "-r", short_day]
        commands["tshark and dissector"] = short, [*tshark, "-T", "fields", "-e", options.dissector_field]
        shown = subprocess.run([*map(str, commands["tshark and dissector"][1]), "-c", "50"], capture_output=True)
        if not shown.stdout.strip():
            sys.exit(f"tshark shows no {options.dissector_field}; it runs no Lua as root\n{shown.stderr.decode()}")
    print(f"\n{'':26} {'messages':>9} {'per CPU s':>10} {'audit is':>10} {'peak MB':>8}")
    rates = []
    costs = compare([command for _, command in commands.values()], options.repeats)
    for (name, (count, _)), cost in zip(commands.items(), costs, strict=True):
        rates.append(count / cost.cpu_seconds)
        print(f"{name:26} {count:9,} {rates[-1]:10,.0f} {rates[0] / rates[-1]:9.1f}x {cost.megabytes:8.0f}")
    for name in sorted({"dpkt and sbe", "tshark and dissector"} - commands.keys()):
        print(f"{name:26} not measured: see --help")


def growth(folder, options):
    days = {
        "audit": ("audit", {}, 0),
        "audit, every request wrong": ("audit", {"sender": "NO SUCH ID"}, 1),
        "audit, 50,000 working": ("audit", {"working": 50_000}, 0),
        "certify, 50,000 working": ("certify", {"working": 50_000}, 0),
    }
    print(f"\n{'':28} {'messages':>9} {'CPU s':>7} {'peak MB':>8}")
    for name, (command, traits, status) in days.items():
        for size in (options.messages, options.messages * options.factor):
            cost = measure([*ILINKCERT, command, write_day(folder / "day.pcap", size, **traits)], status=status)
            print(f"{name:28} {size:9,} {cost.cpu_seconds:7.1f} {cost.megabytes:8.0f}")


def start_up(folder, options):
    sample = HERE.parent / "samples" / "passing.pcap"
    imports, small = compare(
        [[sys.executable, "-c", "import click, yaml, lxml.etree"], [*ILINKCERT, "certify", sample]], 21
    )
    ratio = small.cpu_seconds / imports.cpu_seconds
    print(f"\nA small certify: {small.cpu_seconds:.3f} CPU s, {ratio:.1f}x importing click, yaml and lxml.etree")


def cores(folder, options):
    month = folder / "month"
    month.mkdir()
    for host in (1, 2):
        for week in (0, 1):
            start = MONDAY_MORNING + week * WEEK
            write_day(month / f"host{host}-week{week}.pcap", options.messages, start_ns=start, host=host)
    costs = compare([[*ILINKCERT, "audit", month, "--jobs", jobs] for jobs in (1, 2)], options.repeats)
    one, two = (cost.seconds for cost in costs)
    print(f"\nTwo hosts, two weeks: {one:.1f} s in one process, {two:.1f} s with --jobs 2, {one / two:.2f}x")


def one_file(folder, options):
    day = plain_day(folder, options.messages)
    one, two = (
        cost.seconds for cost in compare([[*ILINKCERT, "audit", day, "-j", n] for n in (1, 2)], options.repeats)
    )
    print(f"\nOne file of four sessions: {one:.2f} s in one process, {two:.2f} s with --jobs 2, {one / two:.2f}x")


def market_data(folder, options):
    messages = options.messages * 2 // 5
    print(f"\n{messages:,} messages, alone and with {DATAGRAMS} UDP packets to each of their packets:")
    for format in FORMATS:
        taps = [write_tap(folder / f"tap-{n}", plain_day(folder, messages), n, format) for n in (0, DATAGRAMS)]
        alone, mixed = (cost.cpu_seconds for cost in compare([[*ILINKCERT, "audit", t] for t in taps], options.repeats))
        print(f"{format:7} {alone:.2f} and {mixed:.2f} CPU s, {mixed / alone:.2f}x")


def hosts(folder, options):
    crowd = write_crowd(folder / "crowd.pcap", plain_day(folder, 100), HOSTS)
    (cost,) = compare([[*ILINKCERT, "audit", crowd]], options.repeats)
    print(f"\nShort connections from {HOSTS:,} hosts: {cost.cpu_seconds:.2f} CPU s")


def instruments(folder, options):
    lines = options.messages * 2
    secdef = write_secdef(folder / "secdef.dat", lines)
    costs = compare([[sys.executable, "-c", program, secdef] for program in (_LOAD, _SPLIT)], options.repeats)
    ours, bare = (cost.cpu_seconds for cost in costs)
    print(f"\nA secdef.dat of {lines:,} lines: {ours:.2f} CPU s, {ours / bare:.2f}x splitting them at their separators")


def instrument_limit(folder, options):
    with open(path := folder / "too-many.dat", "w", encoding="ascii") as file:
        file.writelines(f"48={id}\x011151=ES\n" for id in range(MAX_INSTRUMENTS + 1))
    cost = measure([sys.executable, "-c", _LOAD, path], status=2)
    print(f"\nOne instrument more than {MAX_INSTRUMENTS:,} is refused in {cost.cpu_seconds:.1f} CPU s")


PARTS = {
    part.__name__: part
    for part in (dpkt, speed, start_up, market_data, hosts, one_file, cores, instruments, instrument_limit, growth)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="extend", nargs="+")
    parser.add_argument("--messages", type=int, default=500_000)
    parser.add_argument("--factor", type=int, default=10, help="how much longer the long day is")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--schema", help="CME's version 9 schema XML, for the sbe package")
    parser.add_argument("--sbe-python", help="a Python that has dpkt and sbe")
    parser.add_argument("--dissector", help="the Lua dissector for version 9")
    parser.add_argument("--dissector-field", default="cme.globex.ilink3.sbe.v8.9.seqnum")
    parser.add_argument("--tshark", default="tshark", help="the command that runs tshark")
    arguments = parser.parse_args()
    compile_sources()
    with tempfile.TemporaryDirectory() as scratch:
        os.chmod(scratch, 0o755)  # tshark may run as another user.
        for name in arguments.only or PARTS:
            PARTS[name](Path(scratch), arguments)
