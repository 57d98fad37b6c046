"""What a unit means, as people write it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_KILOGRAMS = {
    r"short tons?": 907.18474,
    r"long tons?": 1016.0469088,
    r"g|grams?": 1e-3,
    r"kgs?|kilos?|kilograms?": 1.0,
    r"t|mt|tonnes?|tons?|metric (tonnes?|tons?)": 1e3,
    r"kt|kilotonnes?": 1e6,
    r"lbs?|pounds?": 0.45359237,
}
_MULTIPLES = {
    r"millions?|mio|[x×]? ?(1[,. ]?000[,. ]?000|10(\^6|⁶|\*\*6))": 1e6,
    r"[x×]? ?1[,. ]?000s?|'?000s?|thousands?|[x×]? ?10(\^3|³|\*\*3)": 1e3,
    r"100(?= ?(kg|t|lb))": 1e2,
}
_CURRENCIES = {
    "€": "eur",
    "euro": "eur",
    "euros": "eur",
    "£": "gbp",
    "dollar": "$",
    "dollars": "$",
    "us$": "usd",
}
_CURRENCY = re.compile(
    r"(?<![a-z])([km]?) ?(€|£|(?:us)?\$|euros?|dollars?|eur|usd|gbp|aud|cad"
    r"|nzd|nok|dkk|sek|isk|jpy|zar)"
    r"(?![a-z])"
)
_EFFORT = re.compile(r"\b(day|hour|hook|trip|set|tow|haul)s?\b")
_EFFORT_FILLERS = {
    "at",
    "sea",
    "of",
    "in",
    "x",
    "number",
    "no",
    "fishing",
    "fished",
    "vessel",
    "boat",
}


@dataclass(frozen=True)
class Unit:
    """A unit as written, its size in kilograms or units of its currency, and what it measures."""

    text: str
    size: float
    base: str


def multiple(text: str) -> tuple[float, str]:
    """(1000, 'days') from 'thousand days'."""
    for words, size in _MULTIPLES.items():
        if found := re.search(rf"(?<![\w])({words})(?![\d])( of)?", text):
            return size, text.replace(found[0], " ", 1).strip()
    return 1.0, text


def mass_unit(text: str) -> Unit | None:
    """The first unit of mass in a text such as 'thousand tonnes, live weight'."""
    size, rest = multiple(text.casefold())
    for words, kilograms in _KILOGRAMS.items():
        if re.search(rf"(?<![^\W\d])({words})\b", rest):
            return Unit(text, size * kilograms, "kg")
    return None


def money_unit(text: str) -> Unit | None:
    size, rest = multiple(text.casefold())
    if found := _CURRENCY.search(rest):
        size *= {"": 1.0, "k": 1e3, "m": 1e6}[found[1]]
        return Unit(text, size, _CURRENCIES.get(found[2], found[2]))
    return None


def effort_unit(text: str) -> tuple[float, str] | None:
    """(1000, 'day') from 'thousand days at sea'."""
    size, rest = multiple(text.casefold())
    found = _EFFORT.search(rest)
    return (size, found[1]) if found else None


def effort_measure(text: str) -> str:
    """One spelling for units of effort that can be added, as 'Days' and 'days at sea' can."""
    words = re.sub(r"[\W_]+", " ", text.casefold()).strip()
    words = re.sub(r"\b(h|hrs?)\b", "hour", re.sub(r"\bd\b", "day", words))
    words = re.sub(r"(kw|gt|hp)(?=day|hour)", r"\1 ", words)
    size, rest = multiple(text.casefold())[0], multiple(words)[1]
    if not _EFFORT.search(rest):
        return re.sub(r"s\b|\W", "", words)
    factors = {word.removesuffix("s") for word in rest.split() if not word.isdigit()}
    return " ".join([f"{size:g}", *sorted(factors - _EFFORT_FILLERS)])


def unlike_efforts(texts: Iterable[str]) -> bool:
    """Whether two of these units of effort cannot be added. An empty one is unstated."""
    return len({effort_measure(text) for text in texts if text}) > 1


def ratio_parts(text: str) -> tuple[str, str]:
    """'EUR' and 'kg' from 'EUR/kg', 'EUR per kg' or 'eur kg'. '1000 t' is no ratio."""
    if multiple(text.casefold())[1] in ("kg", "t", "tonne", "lb"):
        return text, ""
    parts = re.fullmatch(r"(.*?)\s*(?:/|\bper\b|\s(?=(?:kg|t|tonne|lb)$))\s*(.*)", text)
    return (parts[1], parts[2]) if parts else (text, "")


def is_money(text: str) -> bool:
    return bool(money_unit(text)) and not mass_unit(text)


def is_known_unit(text: str) -> bool:
    above, below = ratio_parts(text)
    is_effort = _EFFORT.search(text.casefold())
    return bool(mass_unit(above) or money_unit(above) or mass_unit(below) or is_effort)
