"""What a unit means, as people write it."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_KILOGRAMS = {
    r"short tons?": 907.18474,
    r"long tons?": 1016.0469088,
    r"g|grams?": 1e-3,
    r"kgs?|kilos?|kilogram(me)?s?": 1.0,
    r"t|mt|tonnes?|tons?|metric (tonnes?|tons?)": 1e3,
    r"kt|kiloton(ne)?s?": 1e6,
    r"lbs?|pounds?": 0.45359237,
}
_WEIGHT = r"(?:kgs?|t|mt|tonnes?|tons?|lbs?|pounds?)\b"
_MULTIPLES = {
    r"millions?|mio|m(?:ill|ln|n)\b\.?|mm?(?= ?(lbs?|pounds)\b)": 1e6,
    r"[x×]? ?1[,. ]?000[,. ]?000": 1e6,
    r"[x×]? ?10[,. ]?000s?": 1e4,
    r"[x×]? ?100[,. ]?000s?": 1e5,
    rf"[x×]? ?1[,. ]?000s?|'?000s?|thousands?|t(?:sd|hs|hous?)\b\.?|k(?= ?{_WEIGHT})": 1e3,
    rf"hundreds?(?!weight)|[x×]? ?100s?(?= ?(of )?{_WEIGHT})|'00s?": 1e2,
}
_FACTOR = re.compile(r"(?:in )?(100?|tens?|hundreds?)(?: of)? ?")
_POWER_OF_TEN = re.compile(r"(?<!\w)[x×]? ?(?:10(?:\^|\*\*)(\d)|1e\+?0?(\d)|10([²³⁴-⁹]))(?!\d)")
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
    r"(?<![a-z])([km]?|t(?=eur|€)) ?(€|£|(?:us)?\$|euros?|dollars?|eur|usd|gbp|aud|cad"
    r"|nzd|nok|dkk|sek|isk|jpy|zar|pln|chf|czk|bgn|hrk|rub|inr|brl|mxn|clp|cny|krw|idr|php|vnd"
    r"|thb|myr|xof|xaf)(?: ?([km]))?(?![a-z])"
)
_CENTS = re.compile(
    r"(?<![a-z])(?<!per )(?:(euro|us) ?)?(cents?|centimes?|c[eé]ntimos?|¢|pence)(?![a-z])"
)
_SMALL_CHANGE = {"c": "cents", "ct": "cents", "p": "pence"}
# Containers, and weights whose size differs between countries.
_MEASURES = re.compile(
    r"\b(box|bushel|basket|crate|case|barrel|bag|sack|gallon|litre|liter|hl|m3|caja|caixa|caisse"
    r"|casse|kiste|dozen|cran|cwt|hundredweight|quintal|quintali|quintais|quintaux|qq|qtl|q\.?li"
    r"|zentner|doppelzentner|centner|arroba|picul|maund|stone)(?:e?s)?\b|^(ql?|dz|dt)\.?$"
)
_COUNTS = re.compile(
    r"\b(n|nos?|nb|numbers?|counts?|ind|individuals|fish|pcs|pieces|thousands?|millions?)\b|000"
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
    """A unit as written, its size in kilograms or units of its currency, and what it measures.

    Cents that name no currency have an empty `base`.
    """

    text: str
    size: float
    base: str


def multiple(text: str) -> tuple[float, str]:
    """(1000, 'days') from 'thousand days'."""
    if power := _POWER_OF_TEN.search(text):
        exponent = int(unicodedata.digit(power[1] or power[2] or power[3]))
        return 10.0**exponent, text.replace(power[0], " ", 1).strip()
    for words, size in _MULTIPLES.items():
        if found := re.search(rf"(?<![\w])({words})(?![\d])( of)?", text):
            before, after = text[: found.start()], text[found.end() :]
            if factor := _FACTOR.fullmatch(before):
                return size * (10 if factor[1] in ("10", "ten", "tens") else 100), after.strip()
            return size, f"{before} {after}".strip()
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
    if cents := _CENTS.search(rest):
        named = money_unit(rest.replace(cents[0], " "))
        base = "gbp" if cents[2] == "pence" else {"euro": "eur", "us": "usd"}.get(cents[1], "")
        return Unit(text, size / 100, named.base if named else base)
    if found := _CURRENCY.search(rest):
        size *= {"k": 1e3, "t": 1e3, "m": 1e6}.get(found[1] or found[3], 1.0)
        return Unit(text, size, _CURRENCIES.get(found[2], found[2]))
    return None


def is_container(text: str) -> bool:
    """Whether a unit is a box, a quintal or the like, whose weight is not fixed."""
    return bool(_MEASURES.search(text.casefold()))


def count_measure(text: str) -> str | None:
    """One spelling for a unit of catch that counts fish or containers; None for any other."""
    words = text.casefold()
    container = _MEASURES.search(words)
    if not container and not _COUNTS.search(words):
        return None
    return f"{multiple(words)[0]:g} {container[1] or container[2] if container else 'fish'}"


def effort_unit(text: str) -> tuple[float, str] | None:
    """(1000, 'day') from 'thousand days at sea'."""
    size, rest = multiple(text.casefold())
    found = _EFFORT.search(rest)
    return (size, found[1]) if found else None


def is_duration(text: str) -> bool:
    """Whether a unit is days or hours, which no catch is in."""
    found = effort_unit(text)
    return bool(found and found[1] in ("day", "hour") and not mass_unit(text))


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
    if not parts:
        return text, ""
    return _SMALL_CHANGE.get(parts[1], parts[1]), parts[2]


def is_money(text: str) -> bool:
    return bool(money_unit(text)) and not mass_unit(text)


def is_known_unit(text: str) -> bool:
    above, below = ratio_parts(text)
    is_effort = _EFFORT.search(text.casefold())
    return bool(mass_unit(above) or money_unit(above) or mass_unit(below) or is_effort)
