"""Long lists of instruments are read in portions, with the outcome of reading them line by line."""

import random

import pytest

from ilinkcert.api import InputError
from ilinkcert.rules import instruments
from ilinkcert.rules.instruments import Instrument, parse_instruments

FORMS = {
    "secdef": ([], "35=d\x01462=5\x011151=G{group}\x0148={id}\x01167=FUT\x019779=N\x011148=7\x01\n"),
    "secdef with bars": ([], "48={id}|462=5|1151=G{group}|167=FUT\n"),
    "secdef with carets": ([], "35=d^A48={id}^A462=5^A1151=G{group}^A167=FUT^A\n"),
    "CSV": (["Name,SecurityID,SecurityGroup,Kind,Product\n"], "x{id},{id},G{group} ,outright,equity\n"),
    "quoted CSV": (["id;group;kind;product\n"], '"{id}";"G{group}";"outright";"equity"\n'),
}
SLIPS = ["", "\n", " ", '"', ",", ";", "|", "^", "\x01", "\x0148=7", "\x01555=2", "x", "1" * 11, "\u0663"]


def lines_of(form, count=400):
    header, line = FORMS[form]
    return header + [line.format(id=id, group=id % 7) for id in range(count)]


def outcome(lines):
    try:
        return parse_instruments(lines, "file")
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("form", FORMS)
def test_a_long_list_is_read_whole_and_mostly_in_portions(form, monkeypatch):
    add, added = instruments._Table.add, []
    monkeypatch.setattr(instruments._Table, "add", lambda table, row: added.append(add(table, row)))
    assert outcome(lines_of(form)) == {id: Instrument(f"G{id % 7}", "outright", "equity") for id in range(400)}
    assert len(added) <= instruments._PORTION


@pytest.mark.parametrize("form", FORMS)
def test_slips_far_down_are_met_as_they_are_line_by_line(form, monkeypatch):
    monkeypatch.setattr(instruments, "_PORTION", 8)
    rng, files = random.Random(1), []
    for _ in range(150):
        lines = lines_of(form, 48)
        for number in rng.choices(range(30, 40), k=2):
            line = lines[rng.choice([number, number, 5])]
            at = rng.randrange(len(line))
            lines[number] = line[:at] + rng.choice(SLIPS) + line[at + rng.randrange(3) :]
        files.append([line + "\n" for line in "".join(lines).split("\n")])
    in_portions = list(map(outcome, files))
    monkeypatch.setattr(instruments._Table, "take", lambda table, portion: False)
    assert in_portions == list(map(outcome, files))
    assert {type(each) for each in in_portions} == {dict, str}


@pytest.mark.parametrize("form", ["secdef", "CSV"])
def test_the_limit_counts_instruments_and_names_the_line_that_passes_it(form, monkeypatch):
    monkeypatch.setattr(instruments, "MAX_INSTRUMENTS", 300)
    assert len(outcome(lines_of(form, 300) * 3)) == 300
    assert outcome(lines_of(form)) == f"file: line {301 + len(FORMS[form][0])}: more than the limit of 300 instruments"
