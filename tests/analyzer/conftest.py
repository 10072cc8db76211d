import pytest


@pytest.fixture
def save(tmp_path):
    """Writes the files, and gives the one file or else their folder."""

    def run(*files):
        for number, data in enumerate(files):
            (tmp_path / f"{number}.pcap").write_bytes(data)
        return tmp_path if len(files) > 1 else tmp_path / "0.pcap"

    return run
