"""A command model: one JSON object in and one out, a line each."""
import json
import math
import sys

STEPS = 400


def distance(angle: float, speed: float, drag: float) -> float:
    """Where a projectile with quadratic drag lands, by the midpoint rule."""
    x = y = 0.0
    u = speed * math.cos(math.radians(angle))
    v = speed * math.sin(math.radians(angle))
    dt = 2 * v / 9.81 / STEPS
    while True:
        slow = drag * math.hypot(u, v) * dt / 2
        mid_u, mid_v = u - slow * u, v - slow * v - 9.81 * dt / 2
        if y + mid_v * dt < 0:
            fall = (v + math.sqrt(v * v + 2 * 9.81 * y)) / 9.81
            return x + u * fall
        slow = drag * math.hypot(mid_u, mid_v) * dt
        x, y = x + mid_u * dt, y + mid_v * dt
        u, v = u - slow * mid_u, v - slow * mid_v - 9.81 * dt


for line in sys.stdin:
    point = json.loads(line)
    answer = distance(point["angle"], point["speed"], point["drag"])
    # Without flush=True the answer would wait in a buffer.
    print(json.dumps({"distance": answer}), flush=True)
