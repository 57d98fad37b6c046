"""Names that show what they name: gears, countries, fish, totals and quotas."""

import re
from collections.abc import Iterable

from shoal.ingest.reading.vocabulary import heading, is_total, phrases, words_of

_GEARS = re.compile(
    r"\b(\w*trawl\w*|\w*seine\w*|\w*nets?|netters?|\w*lines?|\w*liners?|pots?|traps?|dredges?"
    r"|hooks?|creels?|baitboats?|troll|harpoon|gears?|fleets?|boats?|anglers?|angling|sport|otter"
    r"|beam|recreational|commercial|artisanal|industrial|inshore|offshore|coastal|foreign|domestic"
    r"|motherships?|catcher|processors?|shoreside|joint venture|freezer|research|vessels?"
    r"|arrastre|cerco|palangres?|enmalle|redes|nasas|artesanal|flota|chaluts?|sennes?|filets?"
    r"|chalutiers?|senneurs?|fileyeurs?|ligneurs?|palangriers?|caseyeurs?|dragues?|tremails?"
    r"|arrastreros?|cerqueros?|palangreros?|espinel|trasmallo|fresqueros?|congeladores|costeros?"
    r"|jig\w*|div(e|ers?|ing)|spear\w*|rods?|weirs?|fykes?|charter|tribal|artes?|lignes?|langleinen?|reusen?"
    r"|directed|(small|large) scale|((under|over) )?\d+ ?m|vl\d{4}|headboats?|dayboats?"
    r"|casiers?|strascico|reti|palangari|circuizione|arrasto|\w*netze?|tral|garn|snurrevad"
    r"|otb|otm|ott|tbb|ptb|ptm|gns|gtr|lls|lld|lhp|fpo|drb|sdn|ssc|dts|pgp|ll|ps|bb"
    r"|def|cru|spf|dws|mpd|mcd)\d*\b"
)
EU_MEMBERS = phrases(
    "belgium, bulgaria, croatia, cyprus, denmark, estonia, finland, france, germany, greece,"
    "ireland, italy, latvia, lithuania, malta, netherlands, poland, portugal, romania, slovenia,"
    "spain, sweden, espana, espagne, spanien, spagna, francia, frankreich, deutschland, alemania,"
    "allemagne, italia, italie, danmark, danemark, sverige, nederland, belgique, irlanda, irlande,"
    "be, de, dk, ee, el, es, fi, fr, hr, ie, it, lt, lv, nl, pl, pt, se,"
    "bel, deu, dnk, esp, fra, irl, ita, nld, prt, swe"
)
_PLACES = EU_MEMBERS | phrases(
    "norway, norge, iceland, faroe islands, faroes, greenland, russia, ussr, uk, united kingdom,"
    "england, scotland, wales, turkey, morocco, senegal, namibia, south africa, canada, us, usa,"
    "u s, united states, mexico, brazil, argentina, chile, peru, japan, korea, china, taiwan,"
    "chinese taipei, indonesia, india, australia, new zealand, eu, european union, north, south,"
    "east, west, northern, southern, eastern, western, norte, sur, nord, sud,"
    "ghana, mauritania, angola, tunisia, algeria, egypt, seychelles, iran, pakistan, sri lanka,"
    "maldives, thailand, viet nam, philippines, ecuador, uruguay, venezuela, panama, cuba, ukraine,"
    "russian federation, northern ireland, isle of man, royaume uni, reino unido, pays bas,"
    "nor, gbr, isl, fro, rus, jpn, norvege, noruega, commonwealth, federal, state"
)
_ADJUSTMENTS = r"unallocated|(area )?mis ?report(ed|ing)|adjustments?|corrections?"
_SECTORS = re.compile(
    r"(recreational|sport|anglers|angling|subsistence|customary|artisanal|(\w+ )?by ?catch|bms"
    r"|recreativ[ae]|(peche )?(de )?loisir|plaisance|indigenous|charter|poaching|mrip"
    r"|release mortality|dead releases"
    rf"|unreported|illegal|iuu|{_ADJUSTMENTS})"
    r"( (catch|catches|landings|harvest|removals|estimates?|fishing|fishery))*"
)
_REMAINDERS = re.compile(
    r"\b(others?|rest|nei|unknown|unallocated|unreported|unclassified|misc\w*|iuu|autres?|otr.s"
    r"|outr.s|altr.|andere|andre|sonstige|overige)\b"
)
_FISH = re.compile(
    r"\b(cod|hake|haddock|whiting|saithe|pollock|pollack|ling|tusk|sole|plaice|dab|turbot|brill"
    r"|megrim|flounder|halibut|herring|sprat|sardine|anchovy|mackerel|tuna|albacore|yellowfin"
    r"|bigeye|skipjack|marlin|salmon|trout|smelt|eel|mullet|\w*bream|\w*bass|snapper|grouper|perch"
    r"|\w*fish|shark|ray|skate|shrimp|prawn|nephrops|lobster|crab|scallop|squid|octopus|merluza"
    r"|bacalao|lenguado|sardina|anchoa|caballa|jurel|atun|gamba|pulpo|merlu|morue|cabillaud|plie"
    r"|hareng|thon|nasello|sogliola|triglia|pescada|kabeljau|dorsch|seehecht|scholle|seezunge"
    r"|flathead|hoki|capelin|menhaden|pilchard|bonito|gurnard|roughy|abalone|whelk"
    r"|langoustine|baudroie|anchois|maquereau|rape|cigala|anchoveta|langostino|camaron|calamar"
    r"|hering|torsk|hyse|sild|hke|had|whg|pok|ple|sol|nep|mac"
    r"|yft|bet|skj|swo|dps|mut|ane|pil|spurdog|smoothhound|pike|zander|croaker)s?\b"
)
_WHOLES = re.compile(
    r"(all|tous|toutes|todos|todas|tutti|tutte|alle)\b(?!.*\b(others?|autres|otr.s|altr.|andere))"
    r".*|world|overall|coastwide"
)
_UNIONS = re.compile(r"(eu|ue|eea) ?\d*( \d+)?|(european union|union europe\w+|unione europea).*")
_QUOTA = r"(tacs?|tacc|quotas?|cuotas?|quoten?|kvot[ea]r?|quotum|contingents?|acl|ofl)"
_QUOTAS = re.compile(
    rf"(?!(non|no|over|under|sans|sin)\b)(.+ )?{_QUOTA}( \d+)?|tac .*|total allowable catch"
    rf"|(fang|vangst|fangst|fiske|total|gesamt){_QUOTA}"
    r"|(.+ )?(advice|catch limit|allocation)|limite?|ceiling|plafond|cupo|hochstmenge"
    r"|(advised|recommended|allowed|allowable|permitted|agreed) (catch|landings)"
    r"|harvest (guideline|limit)|acceptable biological catch|annual catch target|overfishing limit"
    r"|(captura|limite) (maxim|permisible|de captura).*|total admissible.*|aflamark|kiintio|kwota"
)
# These could as well be a fleet's or a port's, so they count only where the numbers agree.
_QUOTA_HINTS = re.compile(
    rf"(?!(non|no|over|under|sans|sin)\b).*\b({_QUOTA}|abc|act|hg|oy|tal|rbc|cba|cmp|ctp|lmctp|cap"
    r"|limit(e|s|es)?|target|agreed|allowed|advised|aut(hori[sz]ed|oris[ea]+s?|orizad[oa]s?)"
    r"|allocated|allowance|permitted|recommended|max|maximum|ceiling|plafond|tope|asignad[oa])\b"
)
_NO_CATCH = re.compile(
    r"(.* )?(efforts?|[cl]pue|biomass|ssb|abundance|recruitment|stock size|prices?|revenue|index"
    r"|rate|ratio|[bf]?msy|blim|btrigger|remaining|balance|uncaught|overshoot|overage|underage"
    r"|carry ?over|difference|aquaculture|farmed|(previous|last|prior) year|esfuerzo|biomasa"
    r"|acuicultura|biomasse|escapement|(?<!low )(?<!high )values?|days|hours)|survey|gross tonnage"
    r"|(gutted|dressed|processed|product|mean|average) weight|gutted|dressed"
    r"|(quota|tac) (left|unused|used|uptake)|change( .*)?"
    r"|ex ?vessel|evolution|variation|variacion|saldo|solde"
    r"|(no|nr|nb|num|numbers?|numero|nombre|anzahl|antall?|n(?= (of|de|boats|vessels)))"
    r"( of| de| di)? (\w+ers|boats|vessels|barcos|buques|navires|bateaux|barche|boote|trips)"
    r"|(no?|nb|numbers?|numero|nombre) (of|de|di) .+"
)
_VERSIONS = re.compile(
    r"(?!.*\b(unreported|illegal|iuu|other)\b).*\b(estimated?s?|wg|ices|revised|corrected|raised"
    r"|adjusted|reconstructed|preliminary|assessment|stacfis)\b.*"
)
_PLAIN_QUOTAS = re.compile(
    rf"((agreed|total) )?{_QUOTA}|(?!non? ).+ tac|total allowable catch|.*corresp\w* to advice"
)
_AN_AGE = re.compile(r"(age|edad|alter|length|size) ?\d+.*")
_FOOTNOTE = re.compile(r" ?(\([a-z1-9]\)|[¹²³⁴-⁹]+)$")
# S1 and S2 are more often two stocks or fleets than two semesters.
_SEASONS = re.compile(
    r"h[12]|(semest(er|re)|half|halbjahr) ?[12]|(1st|2nd|first|second) half( year)?"
    r"|[12](er|e|o|nd|eme)? semestre|jan jun|jul dec|spring|summer|autumn|fall|winter"
)


def is_fleet_name(text: str) -> bool:
    """Whether a name is that of a gear, a sector, or a country or coast that fishes."""
    words = words_of(_FOOTNOTE.sub("", text))
    is_place = words in _PLACES or words_of(text.partition("(")[0]) in _PLACES
    return (is_place or bool(_GEARS.search(words))) and not is_fish_name(text)


def is_sector(text: str) -> bool:
    """Whether a name is only that of removals which the landings often leave out."""
    return bool(_SECTORS.fullmatch(words_of(text)))


def is_adjustment(text: str) -> bool:
    """Whether a name is like 'Unallocated', which corrects the others and may be negative."""
    return bool(re.match(rf"({_ADJUSTMENTS})\b", words_of(text)))


def is_remainder(text: str) -> bool:
    """Whether a name is like 'Others', which may be of any size."""
    return bool(_REMAINDERS.search(words_of(text)))


def is_known_source(text: str) -> bool:
    """Whether a name is that of a fleet, a sector, a remainder, or a coded area or class."""
    is_code = re.search(r"\d|\b[IVX]+[a-n]?\b|(^|[\W_])\w$", text)
    return bool(is_code) or is_fleet_name(text) or is_sector(text) or is_remainder(text)


def odd_one_out(names: Iterable[str]) -> str | None:
    """The only name among several that is no known source of catch."""
    known = {name: is_known_source(name) for name in names}
    unknown = [name for name in known if not known[name]]
    return unknown[0] if len(unknown) == 1 < len(known) else None


def is_fish_name(text: str) -> bool:
    return bool(_FISH.search(words_of(text)))


def is_age(text: str) -> bool:
    """Whether a name is like 'Age 3' or 'Length 20-30'."""
    return bool(_AN_AGE.fullmatch(words_of(text)))


def is_season(text: str) -> bool:
    return bool(_SEASONS.fullmatch(words_of(text)))


def is_whole(text: str) -> bool:
    """Whether a name says that it covers the others, as 'Total' and 'All areas' do."""
    return is_total(text) or bool(_WHOLES.fullmatch(words_of(text)))


def is_union(text: str) -> bool:
    """The EU is a total beside its members, but a fishing nation like any other without them."""
    return bool(_UNIONS.fullmatch(words_of(text)))


def is_version(text: str) -> bool:
    """Whether a name is like 'WG estimate' or 'Revised', which another series may have too."""
    is_an_area = re.search(r"\d|\b[IVX]+[a-n]*\b", re.sub(r"\b(19|20)\d\d\b", "", text))
    return bool(_VERSIONS.fullmatch(words_of(text))) and not is_an_area


def is_no_catch(text: str) -> bool:
    """Whether a name is like 'Trawl effort', 'Stock biomass' or 'No. of boats'."""
    return bool(_NO_CATCH.fullmatch(heading(text).words))


def nations_over(text: str) -> tuple[str, ...]:
    """The names that a table may give to the state of which this is a part."""
    is_british = re.fullmatch(
        r"(uk )?(england( and| &)?( wales)?|scotland|wales|n(orthern)? ireland)", words_of(text)
    )
    return ("UK", "U.K.", "United Kingdom") if is_british else ()


def is_contrasted(text: str, names: list[str]) -> bool:
    """Beside 'Non-quota' or 'Bycatch', a fleet called 'Quota' or 'Target' fishes too."""
    words = words_of(text)
    opposites = {f"non {words}", *(("bycatch", "incidental") if words == "target" else ())}
    return bool(hints_at_a_quota(text) and opposites & set(map(words_of, names)))


def hints_at_a_quota(text: str) -> bool:
    return bool(_QUOTA_HINTS.match(words_of(text)))


def is_quota(text: str, is_certain: bool = False) -> bool:
    """Whether a name is like 'TAC', or unless it must be certain, like 'Spanish quota'."""
    if is_certain and "%" in text:
        return False
    return bool((_PLAIN_QUOTAS if is_certain else _QUOTAS).fullmatch(words_of(text)))
