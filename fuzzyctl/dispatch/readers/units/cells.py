"""A row of a unit table as numbers in the model's measures."""

import dataclasses
import math
from dataclasses import dataclass

from fuzzyctl.dispatch.model.system import Emission, Fuel, Interval
from fuzzyctl.dispatch.readers.columns import quantity
from fuzzyctl.dispatch.readers.measures import GJ_PER_MWH
from fuzzyctl.dispatch.readers.piecewise import lines_through
from fuzzyctl.dispatch.readers.units.heat import terms_in_heat
from fuzzyctl.dispatch.readers.units.layout import COSTS, EMISSION, RIPPLE, SHARES, Layout
from fuzzyctl.errors import InputError
from fuzzyctl.tables.grid import Row, quoted

_BLANK = ("", "-", "–", "—", "--", "none", "n/a", "na", "[]")
_UNLIMITED = ("inf", "∞", "nan")
_LARGEST_EXPONENT = 100


@dataclass(frozen=True)
class UnitRow:
    layout: Layout
    row: Row

    def fuels(self) -> list[Fuel]:
        """One, or one for each segment of a heat-rate curve."""
        pmin, pmax = self._limits()
        running = math.fsum(
            self._scaled(column)
            for column in self.layout.several.get("vom", ())
            if self.row[column].casefold() not in _BLANK
        )
        if self.layout.segments:
            lines = self._segments(pmin, pmax)
            return [dataclasses.replace(line, b=line.b + running) for line in lines]
        # In PyPSA, a blank cell has the default, which is 0.
        a, b, c = (
            0.0 if self.layout.is_pypsa and not self.text(m) else self.number(m) for m in COSTS
        )
        smooth = all(map(self.is_blank, RIPPLE))
        e, f = (0.0 if smooth else self.number(meaning) for meaning in RIPPLE)
        in_heat = terms_in_heat(self.layout)
        a, b, c = (
            value * self.number("fuel_price") if value and term in in_heat else value
            for term, value in zip(COSTS, (a, b, c), strict=True)
        )
        if self.layout.has("fuel_price") and in_heat != COSTS:
            b += self._fuel_cost()
        return [Fuel(pmin, pmax, a, b + running, c, e, f, name=str(self.text("fuel")))]

    def ramp(self, meaning: str) -> float | None:
        """In MW an hour; None where the row sets no limit."""
        for each in (meaning, f"{meaning}_pu"):
            if self.is_blank(each) or self.text(each).casefold() in _UNLIMITED:
                continue
            if (value := self.number(each)) < 0:
                raise self.error(each, f"a ramp limit is a size, so write {self.text(each)[1:]}")
            return value * (self.number("pmax") if each in SHARES else 1)
        return None

    def zones_by_ends(self) -> list[Interval]:
        zones = []
        for ends in self.layout.zone_ends:
            if any(self.row[column].casefold() not in _BLANK for column in ends):
                low, high = map(self._scaled, ends)
                if low > high:
                    raise self.layout.records.error(
                        self.row, ends[0], "the zone ends before it starts"
                    )
                zones += [(low, high)] * (low < high)
        return zones

    def optional(self, meaning: str) -> float | None:
        return None if self.is_blank(meaning) else self.number(meaning)

    def emission(self) -> Emission | None:
        if all(map(self.is_blank, EMISSION)):
            return None
        a, b, c = map(self.number, EMISSION[:3])
        smooth = all(map(self.is_blank, EMISSION[3:]))
        eta, delta = (0.0 if smooth else self.number(meaning) for meaning in EMISSION[3:])
        if b and self.layout.header(self.layout.columns["em_b"]).measure.per == "heat":
            if self.layout.segments or not self.layout.has("heat_rate", "efficiency"):
                raise self.error("em_b", "is for a unit of heat, but there is no single heat rate")
            b *= self._heat_rate()
        if max(delta * limit for limit in self._limits()) > _LARGEST_EXPONENT:
            raise self.error("em_delta", f"{delta:g} is too large for an exponent in 1/MW")
        return Emission(a, b, c, eta, delta)

    def text(self, meaning: str) -> str:
        return self.row[self.layout.columns[meaning]] if meaning in self.layout.columns else ""

    def is_blank(self, meaning: str) -> bool:
        return self.text(meaning).casefold() in _BLANK

    def number(self, meaning: str) -> float:
        """0 where the table has no such column."""
        column = self.layout.columns.get(meaning)
        if column is None:
            return 0.0
        text, records = self.row[column], self.layout.records
        if not text.endswith("%"):
            return self._scaled(column)
        if meaning in (*SHARES, "efficiency"):
            share = records.grid.number_in(text[:-1].strip(), self.row, column, meaning) / 100
            minutes = self.layout.header(column).measure.per_minutes
            return share * 60 / (minutes or 60)
        cause = f"{quoted(text)} is a percentage; write a plain number"
        if f"{meaning}_pu" in SHARES and meaning != "pmax":
            flag = self.layout.flag([column], f"{meaning}_pu")
            cause += f", or if the whole column holds shares of pmax, give {flag}"
        raise self.error(meaning, cause)

    def error(self, meaning: str, cause: str) -> InputError:
        return self.layout.records.error(self.row, self.layout.columns[meaning], cause)

    def _scaled(self, column: int) -> float:
        return quantity(self.layout.records, self.row, column) * self.layout.factors.get(column, 1)

    def _limits(self) -> tuple[float, float]:
        pmin, rated = self.number("pmin"), self.number("pmax")
        pmax = rated * self._share("pmax_pu", 1.0)
        if not self.layout.has("pmin"):
            pmin = rated * self._share("pmin_pu", 0.0)
        if pmin > pmax:
            meaning = next(filter(self.layout.has, ("pmin", "pmin_pu", "pmax")))
            raise self.error(meaning, f"pmin {pmin:.10g} is above pmax {pmax:.10g}")
        return pmin, pmax

    def _share(self, meaning: str, usual: float) -> float:
        share = usual if self.is_blank(meaning) else self.number(meaning)
        if abs(share) > 1:
            raise self.error(meaning, f"{quoted(self.text(meaning))} is no share from 0 to 1")
        return share

    def _fuel_cost(self) -> float:
        """For each MWh. A unit that burns nothing may leave its price or its heat rate blank."""
        meanings = ("fuel_price", "heat_rate" if self.layout.has("heat_rate") else "efficiency")
        if not any(self.optional(meaning) for meaning in meanings):
            return 0.0
        if self.optional("fuel_price") == 0 or self.optional("heat_rate") == 0:
            return 0.0
        return self._heat_rate() * self.number("fuel_price")

    def _heat_rate(self) -> float:
        if self.layout.has("heat_rate"):
            return self.number("heat_rate")
        if not 0 < (efficiency := self.number("efficiency")) <= 1:
            raise self.error("efficiency", f"{quoted(self.text('efficiency'))} is no efficiency")
        return GJ_PER_MWH / efficiency

    def _segments(self, pmin: float, pmax: float) -> list[Fuel]:
        """The first heat rate is the average up to its point, and each later one is incremental."""
        records, price = self.layout.records, self.optional("fuel_price") or 0.0
        points: list[tuple[float, float]] = []
        for end, rate in self.layout.segments:
            share = 0.0 if self.row[end].casefold() in _BLANK else quantity(records, self.row, end)
            if points and not share:
                break
            mw, cost = points[-1] if points else (0.0, 0.0)
            if not 0 <= share <= 1 or (points and share * pmax < mw):
                raise records.error(self.row, end, "segments must end at rising shares of pmax")
            if not points or share * pmax > mw:
                heat = self._scaled(rate) * (share * pmax - mw) if share else 0.0
                points.append((share * pmax, cost + heat * (price or self._free_fuel(heat))))
        if len(points) > 1:
            return lines_through(points, pmin, pmax)
        ((mw, cost),) = points
        return [Fuel(pmin, pmax, b=cost / mw if mw else 0.0)]

    def _free_fuel(self, heat: float) -> float:
        """A price of 0, but a blank one is refused where fuel is burnt."""
        return self.number("fuel_price") if heat else 0.0
