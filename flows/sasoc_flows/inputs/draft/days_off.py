"""Finds whose public holidays a desk keeps, from its time zone and the quiet days of its log."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from importlib.resources import files

import holidays
import pandas as pd

from sasoc_schemas.spelling import listing

_QUIET = 0.5  # of the usual day
_ORDINARY = 0.75
_TELLING_REQUESTS = 12  # on a thinner day, chance alone may halve the requests
_WEEKS_AROUND = 9
_MOST_DAYS = 730
_CONVINCING = 3  # more quiet holidays than ordinary ones, where the time zone gives no hint
_FINALISTS = 8  # countries whose regions are tried too


@dataclass(frozen=True)
class HolidayChoice:
    place: dict[str, str]  # the keys of `holidays`; empty where several countries fit alike
    reason: str
    closes: bool = False  # whether the log shows the desk to be quiet on them


@dataclass(frozen=True)
class _Match:
    country: str
    region: str | None
    hits: tuple[date, ...]  # holidays that were quiet
    misses: int  # holidays that were ordinary days

    @property
    def score(self) -> int:
        return len(self.hits) - self.misses


def choose_holidays(daily: "pd.Series[float]", timezone: str) -> HolidayChoice | None:
    """From the requests of each day, in order, with no day left out."""
    quiet, ordinary = _judge_days(daily.iloc[-_MOST_DAYS:])
    country = country_of(timezone)
    home = _best(_matches(country, quiet, ordinary, with_regions=True)) if country else None
    # The zone may be no more than that of the computer, so clear evidence overrules it.
    if len(quiet) >= 2 and not (home and home.hits):
        best = _best_abroad(quiet, ordinary)
        if len(best) == 1 and best[0].score >= _CONVINCING:
            return _choice(best[0], f"The log is quiet on public holidays of {best[0].country}")
        if best and not home:
            countries = listing((match.country for match in best), most=8)
            reason = (
                f"Not settled. The log is quiet on {_days(best[0].hits)}, as on public holidays; the "
                f"candidates are {countries}. Set holidays to your country's code under [defaults]."
            )
            return HolidayChoice({}, reason)
    return _choice(home, f"The time zone is that of {country}") if home else None


def year_end_lull(daily: "pd.Series[float]") -> list[date]:
    """The days around Christmas, if they were quiet beyond chance. A fit would take them for a fall."""
    days = pd.DatetimeIndex(daily.index)
    is_year_end = ((days.month == 12) & (days.day >= 21)) | ((days.month == 1) & (days.day <= 2))
    usual = daily.mask(is_year_end).groupby(days.day_of_week).transform("median")
    # The holidays themselves are quiet in any case, so the days between them decide.
    between = is_year_end & ~days.day.isin([25, 26, 1]) & (usual > 0)
    seen, expected = daily[between].sum(), usual[between].sum()
    is_lull = seen < _ORDINARY * expected and expected - seen > 3 * expected**0.5
    return list(days[is_year_end].date) if is_lull else []


def country_of(timezone: str) -> str | None:
    lines = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    country = next((row[0] for row in rows if row[2] == timezone), None)
    return country if country in _countries() else None


def _countries() -> list[str]:
    return [row[1] for row in holidays.registry.COUNTRIES.values()]


def _judge_days(daily: "pd.Series[float]") -> tuple[set[date], set[date]]:
    """The quiet days and the ordinary ones, each beside the same weekday of the weeks around it."""
    days = pd.DatetimeIndex(daily.index)
    usual = daily.groupby(days.day_of_week).transform(
        lambda same: same.rolling(_WEEKS_AROUND, center=True, min_periods=3).median()
    )
    telling = usual >= _TELLING_REQUESTS
    quiet = days[telling & (daily < _QUIET * usual)]
    ordinary = days[telling & (daily > _ORDINARY * usual)]
    return set(quiet.date), set(ordinary.date)


def _matches(country: str, quiet: set[date], ordinary: set[date], *, with_regions: bool) -> list[_Match]:
    """The whole country first."""
    years = {day.year for day in quiet | ordinary}
    matches = []
    with warnings.catch_warnings(action="ignore"):  # of years that the package knows only in part
        regions = holidays.country_holidays(country).subdivisions if with_regions and quiet else ()
        for region in (None, *regions):
            days = set(holidays.country_holidays(country, subdiv=region, years=years))
            matches.append(_Match(country, region, tuple(sorted(days & quiet)), len(days & ordinary)))
    return matches


def _best(matches: list[_Match]) -> _Match:
    return max(matches, key=lambda match: match.score)


def _best_abroad(quiet: set[date], ordinary: set[date]) -> list[_Match]:
    """Among so many countries some fit by chance, so all that are within a day of the best are given."""
    nations = [_matches(country, quiet, ordinary, with_regions=False)[0] for country in _countries()]
    nations.sort(key=lambda match: -match.score)
    finalists = [
        _best(_matches(nation.country, quiet, ordinary, with_regions=True)) for nation in nations[:_FINALISTS]
    ]
    telling = [match for match in finalists if match.score > 0 and len(match.hits) >= max(2, len(quiet) / 3)]
    telling.sort(key=lambda match: -match.score)
    return [match for match in telling if match.score >= telling[0].score - 1]


def _choice(match: _Match, reason: str) -> HolidayChoice:
    place = {"country": match.country} | ({"region": match.region} if match.region else {})
    if match.hits:
        reason += f"; its quiet days include {_days(match.hits)}"
    if match.region:
        reason += f", which fit region {match.region} as well as any"
    return HolidayChoice(place, f"{reason}.", closes=match.score > 0)


def _days(days: Iterable[date]) -> str:
    return ", ".join(str(day) for day in list(days)[-4:])
