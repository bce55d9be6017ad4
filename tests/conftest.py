import os
from collections import defaultdict

import pytest

from tests.support import users_compiler


def pytest_addoption(parser):
    parser.addoption("--users-compiler", action="store_true", help="Build with avr-gcc 7.3.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test marked `sweep_but(n)`, n cases from all over its list stay in the quick run."""
    cases = defaultdict(list)
    for item in items:
        if marker := item.get_closest_marker("sweep_but"):
            cases[item.function, marker.args[0]].append(item)
    for (_, kept), found in cases.items():
        quick = {index * len(found) // kept for index in range(kept)}
        for index in set(range(len(found))) - quick:
            found[index].add_marker(pytest.mark.sweep)


@pytest.fixture(scope="session", autouse=True)
def offline_tools(request, tmp_path_factory):
    """Every test builds with the system toolchain, in a cache that this run's workers share."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IK_CODEGEN_CACHE", str(shared / "cache"))
        patch.setenv("IK_CODEGEN_TOOLCHAIN", "system")
        if request.config.getoption("--users-compiler"):
            patch.setenv("PATH", str(users_compiler.programs()), prepend=os.pathsep)
        yield


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    """Commands write sketches/ where they are run."""
    folder = tmp_path / "mes bras articulés"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder
