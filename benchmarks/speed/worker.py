"""Time one function: `worker.py MODULE FUNCTION DATA.npz` prints its median times and its answer as JSON.

The function takes the arrays, imports and converts what it needs, and returns the job to be timed.
"""

import importlib
import json
import sys
import time
from statistics import median

import numpy as np

_LEAST_SECONDS, _LONG_SECONDS = 1.0, 10.0

module, function, data = sys.argv[1:]
job = getattr(importlib.import_module(module), function)(**np.load(data))
walls, processor = [], []
while sum(walls[1:]) < _LEAST_SECONDS and sum(walls[:1]) < _LONG_SECONDS:
    start, cpu_start = time.perf_counter(), time.process_time()
    answer = job()
    walls.append(time.perf_counter() - start)
    processor.append(time.process_time() - cpu_start)
# The first call is a warm-up, unless it is so long that it needs none.
warm = slice(1 if len(walls) > 1 else 0, None)
print(json.dumps([median(walls[warm]), median(processor[warm]), np.asarray(answer).tolist()]))
