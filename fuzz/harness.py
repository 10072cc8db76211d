"""What the harnesses share: seeds in a scratch folder, and libFuzzer's limits."""

import sys
import tempfile
from pathlib import Path

import atheris

LIMITS = ("-max_total_time=600", "-rss_limit_mb=1024", "-timeout=20", "-len_control=0", "-print_final_stats=1")


def instrumented():
    return atheris.instrument_imports(include=["ilinkcert"], enable_loader_override=False)


def run(name, target, seeds, max_length, words=(), mutator=None):
    """Options on the command line override ours. Files on it are replayed, with no fuzzing."""
    folder = Path(tempfile.gettempdir(), "ilinkcert-fuzz", name)
    corpus, dictionary = folder / "corpus", folder / "words"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    options = [*LIMITS, f"-max_len={max_length}", f"-artifact_prefix={folder}/"]
    if words:
        dictionary.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words))
        options.append(f"-dict={dictionary}")
    replays = any(not argument.startswith("-") for argument in sys.argv[1:])
    arguments = [sys.argv[0], *options, *sys.argv[1:], *([] if replays else [str(corpus)])]
    atheris.Setup(arguments, target, **({"custom_mutator": mutator} if mutator else {}))
    atheris.Fuzz()
