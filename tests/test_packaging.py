"""An editable install finds any file, so only this shows that a wheel would lack one."""

import tomllib

from tests.helpers.support import ROOT

SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]


def test_every_file_of_the_source_folders_is_packaged():
    packaged = set()
    for package in SETUP["packages"]:
        folder = ROOT.joinpath(*package.split(".")[1:])
        for pattern in ("*.py", *SETUP["package-data"]["*"], *SETUP["package-data"].get(package, ())):
            packaged.update(folder.glob(pattern))
    paths = (path for folder in SETUP["package-dir"].values() for path in (ROOT / folder).rglob("*.*"))
    source = {path for path in paths if "__pycache__" not in path.parts and not path.name.startswith(".")}
    assert source == packaged
