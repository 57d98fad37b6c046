"""The headings that people give to columns."""

import re
from functools import lru_cache
from typing import NamedTuple

from shoal.ingest.reading.periods import plain
from shoal.ingest.schema import SCHEMAS, TABLES

TIME_COLUMNS = ("year", "date", "month", "quarter")


def _phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in text.split(","))


SYNONYMS = {
    "year": _phrases(
        "yr, yrs, years, yy, yyyy, fishing year, fishyear, calendar year, catch year, landing year,"
        "survey year, ano, anio, annee, anno, jahr, jaar"
    ),
    "date": _phrases(
        "dates, datetime, date time, timestamp, landing date, catch date, trip date, fishing date,"
        "survey date, date landed, year month, yearmonth, fecha, datum"
    ),
    "month": _phrases("months, mon, mo, mm, mth, mes, mois, mese, monat"),
    "quarter": _phrases("qtr, trimestre"),
    "species": _phrases(
        "stock, stocks, sp, spp, specie, species name, species code, stock name, stock id,"
        "stock code, fishstock, stockkeylabel, taxon, common name, scientific name, especie,"
        "especies, espece"
    ),
    "fleet": _phrases(
        "fleets, gear, gears, gear type, gear code, metier, fleet name, fleet code, fleet id,"
        "fleet segment, segment, fishery, flota, flotte, flottille, flotta, frota"
    ),
    "index": _phrases("survey, series, index name, survey name, series name, index id"),
    "catch": _phrases(
        "catches, landings, landing, landed, total catch, total landings, catch weight, yield,"
        "landed weight, live weight, harvest, removals, ct, captura, capturas, captures, fang,"
        "desembarques, debarquements, sbarchi"
    ),
    "effort": _phrases(
        "fishing effort, total effort, nominal effort, days at sea, fishing days, days fished,"
        "hours fished, fishing hours, boat days, vessel days, kw days, kwdays, esfuerzo, aufwand"
    ),
    "value": _phrases(
        "cpue, lpue, index value, abundance, abundance index, biomass index, survey index,"
        "standardised cpue, standardized cpue, catch per unit effort, catch rate, bt"
    ),
    "cv": _phrases("coefficient of variation, log se, se log, logse, sd log, cpue cv, index cv"),
    "timing": _phrases("time of year, fraction of year"),
    "price": _phrases(
        "prices, unit price, mean price, average price, avg price, ex vessel price, precio, prix,"
        "prezzo, preis"
    ),
    "cost_per_effort": _phrases(
        "cost per unit effort, cost per unit of effort, unit cost, cost per day, cost per hour"
    ),
    "total_cost": _phrases("total costs, total variable cost, total variable costs"),
    "other_revenue": _phrases("other revenues, other income"),
    "fixed_cost": _phrases("fixed costs"),
    "crew_cost": _phrases("crew costs, labour cost, labour costs, labor cost, labor costs, wages"),
    "deflator": _phrases("cpi, price index, gdp deflator"),
    "draw": _phrases("iter, iteration, sample"),
    "unit": _phrases("units, uom"),
    # CMSY's headings.
    "r_high": _phrases("r hi"),
    "initial_low": _phrases("stb low"),
    "initial_high": _phrases("stb hi"),
    "final_low": _phrases("endb low"),
    "final_high": _phrases("endb hi"),
    "intermediate_year": _phrases("int yr"),
    "intermediate_low": _phrases("intb low"),
    "intermediate_high": _phrases("intb hi"),
    "start_year": _phrases("startyear"),
    "end_year": _phrases("endyear"),
    "effort_creep_percent": _phrases("e creep, effort creep"),
}
_AMOUNTS = "value, values, amount, quantity, qty, total, obs"
# Words that mean the column only in its own table, and only where no clearer heading does.
VAGUE_SYNONYMS = {
    "year": _phrases("time, season, period, fishing season"),
    "catch": _phrases(f"{_AMOUNTS}, weight, tonnes, tons, t, kg, mt"),
    "effort": _phrases(f"{_AMOUNTS}, days, hours, hooks, trips, sets, tows"),
    "value": _phrases(f"{_AMOUNTS}, biomass, ssb, estimate, mean"),
    "index": _phrases("name") | {"fleet"} | SYNONYMS["fleet"],
    "price": _phrases("value"),
    "deflator": _phrases("value, index"),
}
# Columns that tell apart the rows of a logbook, and those that split a total into its parts.
RECORD_WORDS = _phrases("vessel, boat, trip, haul, tow, set, logbook, record, day, week, cfr")
STRATUM_WORDS = _phrases(
    "area, subarea, division, region, zone, rectangle, port, harbour, country, flag, state"
)
_QUALIFIERS = _phrases(
    "ices, fao, nafo, stat, statistical, fishing, landing, home, member, flag, sub"
)
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|gesamt)( .*)?|.* total")
_UNIT_WORDS = re.compile(
    r"(.+?) (?:in )?((?:(?:000|1000|thousand|million) )?(?:kg|t|mt|kt|tonnes|tons|lbs?|days|hours"
    r"|hooks|k?eur|euros?|k?usd|gbp|aud|cad|nok|dkk)(?: (?:per )?(?:kg|t|tonne|lb|day|hour))?"
    r"|per (?:kg|t|tonne|lb))"
)
_CURRENCY_SIGN = re.compile(r"(.+?)[ _](?:in )?([kM]?[€£$](?: ?(?:/|per) ?\w+)?)")
COLUMNS = (
    *dict.fromkeys(column for kind in TABLES for column in SCHEMAS[kind].columns),
    *("date", "quarter", "unit"),
)


class Heading(NamedTuple):
    """A heading as written, without its unit, in plain words, and its unit."""

    text: str
    label: str
    words: str
    unit: str


def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


@lru_cache(maxsize=16_384)
def heading(text: str) -> Heading:
    """Split 'Catch (t)', 'catch [t]', 'Catch, t' or 'catch_t' into name and unit."""
    if parts := re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|, (.+))", text, re.DOTALL):
        return Heading(text, parts[1], words_of(parts[1]), (parts[2] or parts[3] or "").strip())
    if (parts := _CURRENCY_SIGN.fullmatch(text)) and words_of(parts[1]) in _CLEAR:
        return Heading(text, parts[1], words_of(parts[1]), parts[2])
    words = words_of(text)
    if words not in _CLEAR and (parts := _UNIT_WORDS.fullmatch(words)):
        return Heading(text, text, parts[1], parts[2])
    return Heading(text, text, words, "")


_CLEAR = {word: column for column, words in SYNONYMS.items() for word in words} | {
    words_of(column): column for column in COLUMNS
}


def meaning(text: str) -> str | None:
    """The column that a heading clearly stands for."""
    found = heading(text)
    return (
        _CLEAR.get(words_of(text)) or _CLEAR.get(found.words) or _CLEAR.get(_uncamel(found.label))
    )


def _uncamel(text: str) -> str:
    return words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


def is_total(text: str) -> bool:
    """Whether a label marks a sum. One that starts as a formula does is a name like any other."""
    return not text.startswith(("=", "@", "+", "-")) and bool(_TOTAL.fullmatch(words_of(text)))


def is_logarithm(text: str) -> bool:
    """Whether a heading is like 'log CPUE', 'ln(index)' or 'CPUE (log scale)'."""
    return bool(re.search(r"^(log|ln)(10)?[ _.(]|[ _(](log|ln)(10| scale)?\)?$", text.casefold()))


def is_counter(text: str) -> bool:
    """Whether a heading is that of row numbers or codes."""
    return words_of(text) in ("id", "no", "nr", "row", "code", "unnamed 0")


def is_one_of(text: str, known: frozenset[str]) -> bool:
    """Whether a heading is one of these words, as in 'Vessel', 'trip_id' or 'ICES area'."""
    words = [w for w in _uncamel(text).split() if w not in ("id", "no", "number", "name", "code")]
    return bool(words) and words[-1] in known and set(words[:-1]) <= _QUALIFIERS
