"""Time one function: `worker.py MODULE FUNCTION DATA.npz` prints its median times and its answer as JSON.

The function takes the arrays, imports and converts what it needs, and returns the job to be timed.
"""

import importlib
import json
import sys
import time
from statistics import median

import numpy as np

_LEAST_SECONDS = 1.0

module, function, data = sys.argv[1:]
job = getattr(importlib.import_module(module), function)(**np.load(data))
job()  # warm-up
walls, processor = [], []
while sum(walls) < _LEAST_SECONDS:
    start, cpu_start = time.perf_counter(), time.process_time()
    answer = job()
    walls.append(time.perf_counter() - start)
    processor.append(time.process_time() - cpu_start)
print(json.dumps([median(walls), median(processor), np.asarray(answer).tolist()]))
