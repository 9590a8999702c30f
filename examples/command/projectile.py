"""A command model: one JSON object in and one out, a line each."""
import json
import math
import sys

GRAVITY = 9.81

# The time steps in a flight without drag.
STEPS = 400


def distance(angle: float, speed: float, drag: float) -> float:
    """Where a projectile with quadratic drag lands, by the midpoint rule."""
    x = 0.0
    y = 0.0
    vx = speed * math.cos(math.radians(angle))
    vy = speed * math.sin(math.radians(angle))
    dt = 2 * vy / GRAVITY / STEPS
    while True:
        half_step_loss = drag * math.hypot(vx, vy) * dt / 2
        mid_vx = vx - half_step_loss * vx
        mid_vy = vy - half_step_loss * vy - GRAVITY * dt / 2
        if y + mid_vy * dt < 0:
            # The last part of a step is a free fall, so that the distance does not jump with the number of steps.
            time_to_ground = (vy + math.sqrt(vy * vy + 2 * GRAVITY * y)) / GRAVITY
            return x + vx * time_to_ground

        loss = drag * math.hypot(mid_vx, mid_vy) * dt
        x += mid_vx * dt
        y += mid_vy * dt
        vx = vx - loss * mid_vx
        vy = vy - loss * mid_vy - GRAVITY * dt


for line in sys.stdin:
    point = json.loads(line)
    answer = distance(point["angle"], point["speed"], point["drag"])
    # Without flush=True the answer would wait in a buffer.
    print(json.dumps({"distance": answer}), flush=True)
