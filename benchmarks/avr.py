"""Exported C on a simulated ATmega328P: flash, RAM, cycles and error. Needs gcc-avr and simavr."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.grid_rules import rule_file
from benchmarks.measuring import print_table
from fuzzyctl.api.rules import Rules, parse_rules

MEGAHERTZ = 16
_COMPILE = "avr-gcc -mmcu=atmega328p -std=c99 -pedantic -Wall -Wextra -Werror -Os -DFUZZY_FLOAT"
_PRESCALER = 256

_SMALLEST_PROGRAM = """\
#include "fuzzy.h"

int main(void)
{
    fuzzy_real inputs[FUZZY_INPUTS] = {0}, outputs[FUZZY_OUTPUTS];

    fuzzy_evaluate(inputs, outputs);
    return 0;
}
"""

# For each point it prints a line: the timer's ticks, the bytes of stack, and each output's bits.
_MEASURING_PROGRAM = """\
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include "fuzzy.h"

#define PAINT 0xA5

static const fuzzy_real points[][FUZZY_INPUTS] PROGMEM = {POINTS};
extern unsigned char __heap_start;

static void put(char letter)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = letter;
}

static void put_hex(uint32_t number)
{
    for (int shift = 28; shift >= 0; shift -= 4) {
        put("0123456789abcdef"[(number >> shift) & 15]);
    }
    put(' ');
}

int main(void)
{
    fuzzy_real inputs[FUZZY_INPUTS];
    union { fuzzy_real values[FUZZY_OUTPUTS]; uint32_t bits[FUZZY_OUTPUTS]; } outputs = {{0}};

    UCSR0B = _BV(TXEN0);
    TCCR1B = _BV(CS12);
    for (unsigned i = 0; i < sizeof points / sizeof points[0]; i++) {
        volatile unsigned char *byte, *const top = (unsigned char *)SP;

        memcpy_P(inputs, points[i], sizeof inputs);
        for (byte = &__heap_start; byte <= top; byte++) {
            *byte = PAINT;
        }
        TCNT1 = 0;
        TIFR1 = _BV(TOV1);
        fuzzy_evaluate(inputs, outputs.values);
        const uint32_t ticks = TCNT1 + (bit_is_set(TIFR1, TOV1) ? 65536UL : 0);

        for (byte = &__heap_start; *byte == PAINT; byte++) {
        }
        put_hex(ticks);
        put_hex(top - byte + 1);
        for (unsigned k = 0; k < FUZZY_OUTPUTS; k++) {
            put_hex(outputs.bits[k]);
        }
        put('\\n');
    }
    cli();
    sleep_mode(); /* with interrupts off, this ends the simulation */
    return 0;
}
"""


class Measures(NamedTuple):
    flash: int  # bytes, of a whole program: with the start-up code and the float routines
    static_ram: int
    stack: int  # at its deepest
    cycles: list[int]
    error: float  # the largest, as a share of the output's range


def measure(rules: Rules, points: int) -> Measures:
    inputs, outputs = rules.controller.inputs, rules.controller.outputs
    random = np.random.default_rng(3)
    rows = np.array([random.uniform(v.low, v.high, points) for v in inputs], np.float32)
    table = ", ".join(f"{{{', '.join(map(str, point))}}}" for point in rows.T)
    with tempfile.TemporaryDirectory() as name:
        rules.save((folder := Path(name)) / "fuzzy.c")
        _run(f"{_COMPILE} -c fuzzy.c", folder)
        _build(_SMALLEST_PROGRAM, folder)
        text, data, bss = map(int, _run("avr-size main.elf", folder).splitlines()[1].split()[:3])
        _build(_MEASURING_PROGRAM.replace("POINTS", table), folder)
        printed = _run(f"simavr -m atmega328p -f {MEGAHERTZ}000000 main.elf", folder)
    words = re.findall(r"([0-9a-f]{8}) ", printed)
    ticks, stack, *bits = np.array([int(w, 16) for w in words], np.uint32).reshape(points, -1).T
    exact = rules.evaluate({v.name: row for v, row in zip(inputs, rows, strict=True)})
    errors = [
        np.abs(own.view(np.float32) - exact[output.name]) / (output.high - output.low)
        for own, output in zip(bits, outputs, strict=True)
    ]
    cycles = (ticks * _PRESCALER).tolist()
    return Measures(text + data, data + bss, int(stack.max()), cycles, float(np.max(errors)))


def _build(program: str, folder: Path) -> None:
    (folder / "main.c").write_text(program)
    _run(f"{_COMPILE} -o main.elf main.c fuzzy.o -lm", folder)


def _run(command: str, folder: Path) -> str:
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True, timeout=600)
    if done.returncode:
        raise RuntimeError(f"{command}\n{done.stderr}")
    return done.stdout + done.stderr


def controllers() -> dict[str, Rules]:
    """Each has 2 inputs with 7 terms, 49 rules, and an output with 5 terms."""
    triangles, gaussians = rule_file((7, 7)), rule_file((7, 7), "GAUSS")
    head, output = triangles.split("DEFUZZIFY y", 1)
    singletons = head + "DEFUZZIFY y" + re.sub(r"TRIAN \S+ (\S+) \S+;", r"\1;", output)
    return {
        "Triangles, centroid": parse_rules(triangles),
        "The same with `ACCU : BSUM`": parse_rules(
            triangles.replace("METHOD", "ACCU : BSUM; METHOD")
        ),
        "Triangles, bisector": parse_rules(rule_file((7, 7), method="COA")),
        "Triangles, mean of maxima": parse_rules(rule_file((7, 7), method="MM")),
        "Triangles in, singletons out": parse_rules(singletons),
        "Triangles, `--samples 101`": parse_rules(triangles, samples=101),
        "Gaussians, `--samples 101`": parse_rules(gaussians, samples=101),
        "Gaussians, centroid": parse_rules(gaussians),
    }


def table_rows() -> Iterator[list[str]]:
    for name, rules in controllers().items():
        found = measure(rules, 40)
        sizes = found.flash, found.static_ram + found.stack
        mean, most = np.mean(found.cycles), max(found.cycles)
        cycles = (f"{round(count, -3):,.0f}" for count in (mean, most))
        milliseconds = f"{mean / MEGAHERTZ / 1e3:.3g}"
        yield [name, *(f"{n:,}" for n in sizes), *cycles, milliseconds, f"{found.error:.0e}"]


def main() -> None:
    header = ["controller", "flash, bytes", "RAM, bytes", "mean cycles", "most cycles"]
    header += [f"mean ms at {MEGAHERTZ} MHz", "largest error, of the range"]
    print_table("49 rules in float on an ATmega328P", header, table_rows())


if __name__ == "__main__":
    main()
