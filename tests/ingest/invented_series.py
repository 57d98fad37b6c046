"""Six years of invented figures, and tables made of them."""

import numpy as np

TRAWL = np.array([412.3, 455.1, 398.7, 501.2, 476.9, 430.4])
NETS = np.array([120.4, 98.2, 143.9, 110.5, 87.3, 131.8])
LIMIT = np.array([561, 574, 549, 688, 603, 591])
INDEX = np.array([12.4, 11.1, 13.8, 10.2, 9.7, 10.9])
CV = np.array([0.2, 0.25, 0.18, 0.22, 0.3, 0.21])
SE = INDEX * CV


def lines(header, *series):
    """Each series is a tuple of texts and arrays, and gives a row a year."""
    rows = (
        [2015 + n, *(cell if isinstance(cell, str) else round(cell[n], 4) for cell in cells)]
        for n in range(len(TRAWL))
        for cells in series
    )
    return "".join(",".join(map(str, row)) + "\n" for row in ([f"year,{header}"], *rows))


def fleets(name, values):
    series = (("trawl", TRAWL), ("nets", NETS), (name, values))
    return lines("species,fleet,catch", *(("hake", *each) for each in series))


def totals(data):
    return data.catch.groupby("year")["catch"].sum().to_numpy()


CATCH = lines("species,catch", ("hake", TRAWL))


def with_index(text):
    return {"catch.csv": CATCH, "index.csv": text}
