"""The headings that people give to columns."""

import re
from functools import lru_cache
from typing import NamedTuple

from shoal.ingest.reading.periods import plain
from shoal.ingest.schema import SCHEMAS, SERIES, TABLES
from shoal.ingest.unit_names import is_known_unit, mass_unit

TIME_COLUMNS = ("year", "date", "month", "quarter")
ERROR_COLUMNS = ("cv_percent", "log_se", "se", "variance", "lower", "upper", "margin")
IGNORE, PART = "ignore", "part"
# The columns that a wide table's headings become, until it is known what they name.
HEADING, HEADING_ABOVE = "heading", "heading_above"


def phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in text.split(","))


SYNONYMS = {
    "year": phrases(
        "yr, yrs, years, yy, yyyy, fishing year, fishyear, calendar year, catch year, landing year,"
        "survey year, ano, anio, annee, anno, jahr, jaar, anos, annees, aar, år, vuosi, rok, год,"
        "tsyear, yearc, year an, fangstar"
    ),
    "date": phrases(
        "dates, datetime, date time, timestamp, landing date, catch date, trip date, fishing date,"
        "survey date, date landed, year month, yearmonth, fecha, datum, ref date"
    ),
    "month": phrases("months, mon, mo, mm, mth, mes, mois, mese, monat, maand, maned, manad"),
    "quarter": phrases("qtr, quarters, trimestre, quartal, kvartal, kwartaal"),
    "species": phrases(
        "stock, stocks, sp, spp, specie, species name, species code, stock name, stock id,"
        "stock code, fishstock, stockkeylabel, taxon, common name, scientific name, especie,"
        "especies, espece, especes, stockid, fish stock, nmfs name, afs name, asfis species,"
        "species alpha 3 code, commonname, comm name, spp code, art, arten, fischart, fiskeart,"
        "soort, vissoort, bestand, recurso, nombre comun, nom commun, laji, gatunek"
    ),
    "fleet": phrases(
        "fleets, gear, gears, gear type, gear code, metier, fleet name, fleet code, fleet id,"
        "fleet segment, segment, fishery, flota, flotte, flottille, flotta, frota, flotas,"
        "arte, arte de pesca, engin, attrezzo, fanggerat, redskap, vloot, vistuig, fishing tech"
    ),
    "index": phrases(
        "survey, series, index name, survey name, series name, index id, indice, campana"
    ),
    "catch": phrases(
        "catches, total catch, total catches, catch weight, yield, live weight, harvest, removals,"
        "ct, captura, capturas, capture, captures, cattura, catture, fang, fange, fangmenge,"
        "fangst, vangst, vangsten, prise, prises, nominal catch, captura total, tcbest,"
        "whole weight, round weight"
    ),
    "landings": phrases(
        "landing, landed, total landings, landed weight, retained, retained catch, landed catch,"
        "desembarque, desembarques, desembarco, desembarcos, descarga, descargas, debarquement,"
        "debarquements, sbarco, sbarchi, sbarcato, anlandung, anlandungen, landinger, landningar,"
        "aanvoer, aanlanding, aanlandingen, wanted catch, live weight landed, totwghtlandg"
    ),
    "discards": phrases(
        "discard, discarded, dead discards, total discards, discard weight, discarded catch,"
        "discarded weight, descarte, descartes, rejet, rejets, rejeicoes, scarto, scarti, rigetti,"
        "ruckwurf, ruckwurfe, utkast, udsmid, teruggooi, unwanted catch"
    ),
    "revenue": phrases(
        "revenues, total revenue, gross revenue, landed value, landings value, landing value,"
        "value of landings, catch value, value of catch, ex vessel value, ex vessel revenue,"
        "first sale value, gvp, gross value of production,"
        "turnover, sales, earnings, ingreso, ingresos, receita, receitas, recette, recettes,"
        "chiffre d affaires, ricavo, ricavi, erlos, erlose, umsatz, omzet, besomming, fangstverdi"
    ),
    "vessels": phrases("number of vessels, no of vessels, n vessels, vessel count, active vessels"),
    "jobs": phrases("employment, fte, full time equivalents, number of jobs, empleo, emplois"),
    "fuel_cost": phrases("fuel costs, energy cost, energy costs"),
    "capital_cost": phrases("capital costs, cost of capital"),
    "effort": phrases(
        "fishing effort, total effort, nominal effort, days at sea, fishing days, days fished,"
        "hours fished, fishing hours, boat days, vessel days, kw days, kwdays, esfuerzo, aufwand,"
        "esforco, sforzo, effort de peche, fischereiaufwand, innsats, inspanning,"
        "dias de pesca, dias de mar, jours de mer, jours de peche, giorni di pesca, seetage,"
        "fangtage, zeedagen, havdage, fiskedager"
    ),
    "value": phrases(
        "cpue, lpue, index value, abundance, abundance index, biomass index, survey index,"
        "standardised cpue, standardized cpue, catch per unit effort, catch rate, bt, abundancia,"
        "abondance, abbondanza, indice de abundancia, indice d abondance, indice de biomasse,"
        "indice de biomasa"
    ),
    "cv": phrases("coefficient of variation, catch cv, cv catch, cpue cv, index cv"),
    "timing": phrases("time of year, fraction of year"),
    "price": phrases(
        "prices, unit price, mean price, average price, avg price, ex vessel price, precio, prix,"
        "prezzo, preis, precios, preco, precos, prezzi, preise, pris, prijs, precio medio,"
        "prix moyen, nominal price, real price, unit value"
    ),
    "cost_per_effort": phrases(
        "cost per unit effort, cost per unit of effort, unit cost, cost per day, cost per hour"
    ),
    "total_cost": phrases("total costs, total variable cost, total variable costs"),
    "other_revenue": phrases("other revenues, other income"),
    "fixed_cost": phrases("fixed costs"),
    "crew_cost": phrases("crew costs, labour cost, labour costs, labor cost, labor costs, wages"),
    "deflator": phrases("cpi, price index, gdp deflator"),
    "draw": phrases("iter, iteration, sample"),
    "unit": phrases("units, uom, unit of measure, unidad, unidade, unite, unita, einheit, enhet"),
    # CMSY's headings.
    "r_high": phrases("r hi"),
    "initial_low": phrases("stb low"),
    "initial_high": phrases("stb hi"),
    "final_low": phrases("endb low"),
    "final_high": phrases("endb hi"),
    "intermediate_year": phrases("int yr"),
    "intermediate_low": phrases("intb low"),
    "intermediate_high": phrases("intb hi"),
    "start_year": phrases("startyear"),
    "end_year": phrases("endyear"),
    "effort_creep_percent": phrases("e creep, effort creep"),
}
_MONEY_OR_AMOUNT = (
    "value, values, valor, valeur, valore, wert, verdi, waarde, varde, værdi, arvo, wartosc,"
    "importe, montant"
)
_AMOUNTS = (
    f"{_MONEY_OR_AMOUNT}, amount, quantity, qty, total, obs, obs value, tsvalue, cantidad,"
    "quantite, quantita, quantidade"
)
VALUE_WORDS, AMOUNT_WORDS = phrases(_MONEY_OR_AMOUNT), phrases(_AMOUNTS)
# Beside landings, only these stand for all removals. Other words for catch could be a second name.
REMOVALS_WORDS = phrases("catch, catches, total catch, total catches, removals, captura total")
# Words that mean the column only in its own table, and only where no clearer heading does.
VAGUE_SYNONYMS = {
    "year": phrases("time, season, period, fishing season, time period, temporada"),
    "catch": phrases(
        f"{_AMOUNTS}, weight, peso, poids, menge, gewicht, vekt, rundvekt, tonnage, caton, tc"
    ),
    "effort": phrases(f"{_AMOUNTS}, days, hours, hooks, trips, sets, tows"),
    "value": phrases(
        f"{_AMOUNTS}, biomass, ssb, estimate, est, mean, median, biomasa, biomasse, estimacion,"
        "total biomass, biomasa total, biomasse totale"
    ),
    "index": phrases("name") | {"fleet"} | SYNONYMS["fleet"],
    "price": VALUE_WORDS | {"amount"},
    "unit": phrases("measure"),
    "deflator": phrases("value, index"),
}
# Columns that tell apart the rows of a logbook, and those that split a total into its parts.
RECORD_WORDS = phrases("vessel, boat, trip, haul, tow, set, logbook, record, day, week, cfr")
STRATUM_WORDS = phrases(
    "area, subarea, division, region, zone, rectangle, port, harbour, country, flag, state,"
    "geo, fishreg, subdivision, province, nation, collection, pais, pays, paese, land, zona,"
    "gebiet, omrade, puerto, porto, hafen, provincia"
)
_QUALIFIERS = phrases(
    "ices, fao, nafo, gfcm, stat, statistical, fishing, landing, home, member, flag, sub, major"
)
_TOTAL = re.compile(
    r"((grand|sub|sous) ?)?(totals?|totale|totaal|sum|summe|gesamt)( .*)?|.* (sub)?total"
    r"|totales|totaux|totalt|tot|insgesamt|zusammen|ensemble|suma|summa|somma|soma|i alt|yhteensa"
    r"|razem|ogołem|toplam|samtals|итого|всего|συνολο|合計|合计"
)
# Quantities that often stand beside a series, and are neither a species, a fleet nor an index.
_OTHER_QUANTITY = re.compile(
    r"(mean|average|avg|median|cumul.*|promedio|moyenne|mittel|media|tac|quota|crew|share"
    r"|percent|percentage|proportion|ratio|change|rank|count|records|recruitment|recruits|ssb|tsb"
    r"|spawners|fbar|fmort|fishing mortality|exploitation rate|harvest rate|lat|lon|latitude"
    r"|longitude|tsn|aphiaid|(mean |avg |average |bottom |surface )?(depth|temp|temperature|length)"
    r"|(vessel |engine )?power|speed|(tow |haul )?(duration|distance)|swept area|area swept"
    r"|sst|salinity|profundidad|temperatura|profondeur|exports?|imports?|fuel|profit"
    r"|(n|no|nr|number)( of)? (boats|fishers|fishermen|trips|licen[cs]es)|licen[cs]es|permits"
    r"|(proportion|prop|percent) positive|occurrence|(mean|avg|average) (age|size)|coverage"
    r"|sampling .*|season length|uptake|utili[sz]ation"
    r"|(.* )?(\d+ ?(y|yr|year)|moving|running|rolling) (average|mean|avg))"
)
_MASS_WORDS = {
    "t": r"toneladas?|tonnellat[ae]|tonnen|tonn|tonner|tm|tlw|q tlw|tpw|тонн",
    "kg": r"kilogramm?[eo]?s?|kilogrammi|chili|кг",
    "thousand": r"miles de|milliers de|migliaia di|tausend|tusen|mil(?= )",
    "million": r"millones de|milioni di|millionen",
}
_MULTIPLE = (
    r"(x ?)?(000s?|10? ?000s?|1 ?000 ?000|10 ?[346³⁴⁶]|hundreds?|thousands?|tsd|millions?|mio|mill"
    r"|mln)( of)?"
)
_MASS = r"(metric |short |long )?(t|mt|kt|tonnes?|tons?|kgs?|kilos?|kilograms?|lbs?|pounds?)"
_MONEY = r"[km]?(eur|euros?|usd|dollars?|gbp|aud|cad|nzd|nok|dkk|sek|isk|jpy|zar)"
_COUNT = (
    r"numbers?|nos|individuals|pieces|pcs|boxes|bushels|baskets|numero|nombre|stuck|antall"
    r"|quintal(?:s|es|i)|quintaux|cwts?"
)
_UNIT = re.compile(
    rf"(in )?({_MULTIPLE} )?({_MASS}( (live|landed|product|round|whole) weight)?|{_MONEY}|{_COUNT}"
    rf"|days|hours|hooks)( {_MULTIPLE})?( (per )?({_MASS}|day|hour|h|tow|haul|km2))?|{_MULTIPLE}"
)
_COUNT_UNIT = re.compile(rf"(.* )?({_COUNT}|fish|n|no|num|ind|unidades|ejemplares|anzahl)( .*)?")
_UNIT_WORDS = re.compile(
    r"(.+?) (?:in )?((?:(?:000|1000|thousands?|millions?) ?)?(?:kg|t|mt|kt|tonnes|tons|k?lbs?"
    r"|mlbs?|kgs|kilos|pounds|(?:kw |gt )?(?:days|hours)"
    r"|hooks|k?eur|euros?|k?usd|gbp|aud|cad|nok|dkk)(?: (?:per )?(?:kg|t|tonne|lb|day|hour))?"
    r"|per (?:kg|kilo|kilogram|t|ton|tonne|lb|pound))"
)
_CURRENCY_SIGN = re.compile(r"(.+?)[ _](?:in )?([kM]?[€£$](?: ?(?:/|per) ?\w+)?)")
COLUMNS = (
    *dict.fromkeys(column for kind in TABLES for column in SCHEMAS[kind].columns),
    *("date", "quarter", "unit", "revenue"),
)
MEASURE_COLUMNS = {"revenue", *(c for kind in SERIES for c in SCHEMAS[kind].measures)} - {"timing"}


class ColumnHeading(NamedTuple):
    """A heading as written, without its unit, in plain words, and its unit."""

    text: str
    label: str
    words: str
    unit: str


@lru_cache(maxsize=16_384)
def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


@lru_cache(maxsize=16_384)
def heading(text: str) -> ColumnHeading:
    """Split 'Catch (t)', 'catch [t]', 'Catch, t' or 'catch_t' into name and unit."""
    if is_unit(text):
        return ColumnHeading(text, text, words_of(text), "")
    first, *rest = text.split(" / ")
    if len(rest) == 1 and meaning(first) and meaning(first) == meaning(rest[0]):  # two languages
        return heading(first)._replace(text=text)
    if parts := re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|, (.+))", text, re.DOTALL):
        return ColumnHeading(
            text, parts[1], words_of(parts[1]), (parts[2] or parts[3] or "").strip()
        )
    if (parts := _CURRENCY_SIGN.fullmatch(text)) and words_of(parts[1]) in _CLEAR:
        return ColumnHeading(text, parts[1], words_of(parts[1]), parts[2])
    words = words_of(text)
    if words not in _CLEAR and (parts := _UNIT_WORDS.fullmatch(words)):
        return ColumnHeading(text, text, parts[1], parts[2])
    if (parts := _UNIT_WORDS.fullmatch(split_camel(text))) and parts[1] in _CLEAR:
        return ColumnHeading(text, text, parts[1], parts[2])
    return ColumnHeading(text, text, words, "")


_CLEAR = {words_of(word): column for column, words in SYNONYMS.items() for word in words} | {
    words_of(column): column for column in COLUMNS
}
_TOTALLED = {
    f"{total} {words}": column
    for words, column in _CLEAR.items()
    for total in ("total", "tot")
    if column in ("catch", "landings", "discards", "revenue", "effort")
}


@lru_cache(maxsize=16_384)
def meaning(text: str) -> str | None:
    """The column that a heading clearly stands for."""
    found = heading(text)
    return (
        _CLEAR.get(words_of(text))
        or _CLEAR.get(found.words)
        or _CLEAR.get(split_camel(found.label))
        or (_CLEAR.get(f"{found.words} weight") if mass_unit(found.unit) else None)  # Live Pounds
        or _TOTALLED.get(found.words)
    )


def split_camel(text: str) -> str:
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
    label = (
        heading(text).label
        if re.search(r"(name|code|labels|codes)\)$", text, re.IGNORECASE)
        else text
    )
    words = [word for word in split_camel(label).split() if word not in _IDENTIFIER_WORDS]
    return bool(words) and words[-1] in known and set(words[:-1]) <= _QUALIFIERS


_IDENTIFIER_WORDS = phrases("id, no, number, name, code, un, iso, iso3")


def is_other_quantity(text: str) -> bool:
    return bool(_OTHER_QUANTITY.fullmatch(heading(text).words))


def plain_unit(text: str) -> str:
    """A unit with its foreign words and agencies' codes in English."""
    words = known = words_of(text)
    for english, pattern in _MASS_WORDS.items():
        known = re.sub(rf"\b({pattern})\b", english, known)
    if known == words:
        return text
    return "/".join(map(plain_unit, text.split("/"))) if "/" in text else known


@lru_cache(maxsize=16_384)
def is_unit(text: str) -> bool:
    """Whether a text is a unit and nothing else, as 'Metric Tons', '(kg)' and '1000 €' are."""
    signed = re.sub(r"(US)?[€£$]", "eur", text) if len(text) < 60 else ""
    return bool(_UNIT.fullmatch(words_of(plain_unit(signed))))


def is_count(unit: str) -> bool:
    """Whether a unit counts fish or containers, rather than weighing them."""
    return bool(_COUNT_UNIT.fullmatch(words_of(unit))) and not is_known_unit(unit)


def without_unit(text: str) -> str:
    """A heading without its unit. Other brackets, as in 'Cod (north)', are part of the name."""
    found = heading(text)
    if not is_known_unit(plain_unit(found.unit)):
        return text
    if found.label != text:
        return found.label
    return re.sub(rf"[\W_]+(in[\W_]+)?{found.unit.replace(' ', '.')}$", "", text, flags=re.I)


def name_beside(label: str, *columns: str) -> tuple[str, str] | None:
    """('catch', 'cod') from 'catch_cod' or 'cod catch', if it has a word for such a column."""
    parts = _worded(columns).fullmatch(label)
    return (parts[1] or parts[4], parts[2] or parts[3]) if parts else None


@lru_cache
def _worded(columns: tuple[str, ...]) -> re.Pattern[str]:
    known = {word for column in columns for word in (column, *SYNONYMS[column])}
    words = "|".join(sorted(known, key=lambda word: (-len(word), word)))
    return re.compile(rf"({words})[\W_]+(?:of |de )?(.+)|(.+?)[\W_]+({words})", re.IGNORECASE)


def split_quantity(text: str) -> tuple[str, str]:
    """The quantity that a heading names, if any, and the rest of it without its unit."""
    label = without_unit(text)
    return name_beside(label, "catch", "landings", "discards", "effort", "price") or ("", label)
