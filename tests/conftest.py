import json
from dataclasses import dataclass

import pytest

from qir_symbolic.cli.main import main


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def values(self):
        return {metric: result["value"] for metric, result in self.json["results"].items()}


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process. Keywords become --set options."""
    monkeypatch.setenv("QIR_SYMBOLIC_TRACEBACK", "1")

    def run(*words, **values):
        settings = [word for name, value in values.items() for word in ("--set", f"{name}={value}")]
        status = main([*map(str, words), *settings])
        return Done(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def make(text, name="kernel.cpp"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return make
