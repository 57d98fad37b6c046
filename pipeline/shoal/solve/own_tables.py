"""The long tables that Shoal writes, as a table with a row for each species."""

Rows = list[tuple[int, list[str]]]

# A run keeps the stocks' parameters in one of these, and the fleets' in the other.
PARTNERS = {"parameters.csv": "effective_fleet.csv", "effective_fleet.csv": "parameters.csv"}
# For each input, the quantities that can give it, the best first.
_SOURCES = {
    "r": ("r",),
    "K": ("K",),
    "growth": ("shape",),
    "q": ("catchability", "q"),
    "price": ("net_price", "price"),
    "background": ("background_harvest_rate",),
}
_METHODS = ("", "mcmc", "outside", "lsq")


def is_long(rows: Rows) -> bool:
    """Whether the table has a row for each species and quantity."""
    headings = set(rows[0][1])
    return {"species", "quantity"} <= headings and bool(headings & {"estimate", "value"})


def by_species(tables: list[Rows]) -> Rows:
    """The estimates that are inputs of a fishery, each row numbered as its species' first."""
    found: dict[tuple[str, str], str] = {}
    numbers: dict[str, int] = {}
    records = [
        (number, dict(zip(rows[0][1], cells, strict=True)))
        for rows in tables
        for number, cells in rows[1:]
    ]
    for method in _METHODS:
        for number, row in records:
            value = row.get("estimate", row.get("value"))
            is_whole = not (row.get("fleet") or row.get("policy"))
            if value and is_whole and row.get("method", "") == method:
                found.setdefault((row["species"], row["quantity"]), value)
                numbers.setdefault(row["species"], number)
    species = [name for name in numbers if name]
    # A stock without a posterior is not among those that the fleets' parameters describe.
    species = [name for name in species if (name, "catchability") in found] or species
    columns = {"species": species}
    for name, sources in _SOURCES.items():
        cells = [next((found[s, q] for q in sources if (s, q) in found), "") for s in species]
        if any(cells):
            columns[name] = [cell or "2" for cell in cells] if name == "growth" else cells
    if cost := found.get(("", "cost_per_effort")):
        columns["cost"] = [cost] * len(species)
    body = zip(species, zip(*columns.values(), strict=True), strict=True)
    return [(1, list(columns)), *((numbers[name], list(cells)) for name, cells in body)]
