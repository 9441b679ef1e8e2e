import json
from functools import lru_cache

import pytest

from emstudio.cli import main
from emstudio.data.files import table_from_bytes
from emstudio.models.parameters import quietly
from emstudio.scenarios import storage


@pytest.fixture(autouse=True, scope="session")
def read_each_scenarios_table_once():
    """The same few are opened thousands of times, and a table never changes."""
    remembered = lru_cache(maxsize=256)(table_from_bytes)

    def read(name, raw, reading, progress):
        is_plain = len(raw) < 200_000 and progress is quietly
        return (remembered if is_plain else table_from_bytes)(name, raw, reading, progress)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(storage, "table_from_bytes", read)
        yield


@pytest.fixture
def report(capsys):
    def run(*arguments):
        assert main(["fit", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run
