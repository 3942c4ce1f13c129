"""Run a command, and print its wall time, processor time, peak memory and output as JSON.

A child's peak memory starts from its parent's, so this parent is kept small.
"""

import json
import resource
import subprocess
import sys
import time

start = time.perf_counter()
finished = subprocess.run(sys.argv[1:], capture_output=True, encoding="utf-8")
seconds = time.perf_counter() - start
if finished.returncode:
    sys.exit(f"{' '.join(sys.argv[1:])} failed:\n{finished.stderr}")
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([seconds, usage.ru_utime + usage.ru_stime, peak, finished.stdout]))
