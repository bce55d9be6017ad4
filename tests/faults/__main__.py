"""Plants each fault alone, or those named, and shows that `run --sim` fails for its reason."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.faults.catalogue import FAULTS
from tests.faults.planting import run_with


def trial(fault):
    with TemporaryDirectory() as folder:
        return run_with(fault, Path(folder))


names = [fault.name for fault in FAULTS]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"There is no fault {unknown.pop()!r}. Name any of: {', '.join(names)}.")
chosen = [fault for fault in FAULTS if fault.name in (sys.argv[1:] or names)]
caught = 0
with ThreadPoolExecutor(os.cpu_count()) as pool:
    for fault, (is_caught, said) in zip(chosen, pool.map(trial, chosen), strict=True):
        caught += is_caught
        verdict = "caught" if is_caught else "MISSED"
        print(f"{verdict} {fault.name}, on {fault.preset}\n    {said}", flush=True)
print(f"{caught} of {len(chosen)} faults were caught for the right reason.")
sys.exit(caught < len(chosen))
