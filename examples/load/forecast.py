"""Learn rules that forecast a town's daily peak load from the weather and the day of the week.

    python examples/load/forecast.py

writes load.csv, load.fcl and load.html to the current folder. The table is invented, so you can
check the rules against `peak_load`, which made it.
"""

import csv
import datetime
import math
import random

import fuzzyctl

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
NOISE = 15  # MW; no forecast can have a lower RMSE in the long run


def peak_load(temperature: float, wind: float, day: str) -> float:
    """Heating, which wind makes worse, and cooling. Industry rests at the weekend."""
    heating = max(15 - temperature, 0) * (9 + wind)
    cooling = max(temperature - 21, 0) * 15
    return 500 + heating + cooling - (80 if day in ("Sat", "Sun") else 0)


def write_table(path: str) -> None:
    """Three years, with a column that does not matter and a wind gauge that fails now and then."""
    chance = random.Random(1)
    with open(path, "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["date", "day", "temperature", "wind", "pressure", "load"])
        for count in range(3 * 365):
            date = datetime.date(2021, 1, 1) + datetime.timedelta(count)
            day = DAYS[date.weekday()]
            temperature = round(chance.gauss(14 - 11 * math.cos(2 * math.pi * count / 365), 4), 1)
            wind, pressure = round(chance.weibullvariate(5, 2), 1), round(chance.gauss(1013, 8))
            load = round(chance.gauss(peak_load(temperature, wind, day), NOISE))
            measured = wind if chance.random() > 0.01 else ""
            table.writerow([date, day, temperature, measured, pressure, load])


def main() -> fuzzyctl.Learned:
    write_table("load.csv")
    learned = fuzzyctl.learn(
        "load.csv",
        output="load",
        max_rules=8,
        split="time",
        seed=1,
        out="load.fcl",
        report="load.html",
    )
    print(*learned.notes, learned.rules.text, sep="\n")
    print(f"RMSE on the last {learned.test_rows} days: {learned.rmse:.1f} MW; noise: {NOISE} MW")
    forecast = learned.rules.evaluate(day="Mon", temperature=-2, wind=8)["load"]
    print(f"A cold, windy Monday: {forecast:.0f} MW; in truth {peak_load(-2, 8, 'Mon'):.0f} MW")
    return learned


if __name__ == "__main__":
    main()
