"""Waits at the later points while a file named 'hold' exists, so that a run can be killed half way."""
import json
import os
import sys
import time

for line in sys.stdin:
    point = json.loads(line)
    while point["centre"] > 3 and os.path.exists("hold"):
        time.sleep(0.1)
    offset = point["x"] - point["centre"]
    print(json.dumps({"y": offset**2, "d_x": 2 * offset}), flush=True)
