"""Plants a fault in a copy of the project, and runs that copy as a user would."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tests.faults.catalogue import Fault

ROOT = Path(__file__).parents[2]


def planted(fault: Fault) -> str:
    """The text of its file, with the fault in it."""
    text = (ROOT / fault.file).read_text("utf-8")
    assert text.count(fault.right) == 1, f"{fault.name} no longer suits {fault.file}"
    return text.replace(fault.right, fault.wrong)


def run_with(fault: Fault, folder: Path) -> tuple[bool, str]:
    """Whether `run --sim` failed for the right reason; and the reason, or else all it said."""
    for part in ("ik_codegen", "firmware", "templates", "examples"):
        shutil.copytree(ROOT / part, folder / part)
    (folder / fault.file).write_text(planted(fault), "utf-8")
    arm = folder / f"examples/{fault.preset}.toml"
    arm.write_text(arm.read_text("utf-8").replace("[motion]", f"[motion]\n{fault.motion}"), "utf-8")
    command = [sys.executable, "-m", "ik_codegen", "run", arm, "--sim"]
    variables = {**os.environ, "PYTHONPATH": str(folder)}
    run = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    reason = re.search(f"^.*(?:{fault.symptom}).*$", run.stdout, re.MULTILINE)
    if run.returncode == 1 and "\nFAIL " in run.stdout and reason:
        return True, reason[0].strip()
    return False, run.stdout + run.stderr
