"""A mass on a spring with little damping, which a controller must move to a setpoint.

fuzzyctl tune examples/servo/servo.fcl --objective examples/servo/plant.py:cost --trials 600
"""

import random

STEP, SECONDS = 0.02, 5.0
STRONGEST = 10.0  # N; the motor gives no more, whatever the rules ask


def cost(rules, seed):
    """The time-weighted absolute error (ITAE), and a little for the force that it took."""
    # The seed draws whatever varies in use, so the rules cannot be tuned to a single case.
    draw = random.Random(seed)
    mass, spring, damper = draw.uniform(0.8, 1.2), 1.0, draw.uniform(0.1, 0.3)
    setpoint = draw.choice([-1, 1]) * draw.uniform(0.5, 1.5)

    position = speed = total = 0.0
    for step in range(round(SECONDS / STEP)):
        error = setpoint - position
        force = rules.evaluate(error=error + draw.gauss(0, 0.005), rate=-speed)["force"]
        force = min(max(force, -STRONGEST), STRONGEST)
        speed += STEP * (force - damper * speed - spring * position) / mass
        position += STEP * speed
        total += STEP * (step * STEP * abs(error) + 0.002 * force**2)
    return total
