"""Other tools' files, damaged at random, are read or refused, and never end in a traceback."""

import random
import re
from contextlib import suppress

import pytest
from tests.ingest.test_other_tools import (
    ALADYM,
    ASPIC_5,
    ASPIC_7,
    ASPIC_SERIES,
    SPICT,
    bemtool_files,
    jabba,
)

from shoal.errors import InputError

FILES = {
    "jabba": jabba("Yr,a,b,c\n2000,NA,0.5,0.9\n2001,0.1,0.5,NA\n"),
    "spict rows": {"a.txt": SPICT},
    "spict vectors": {
        "a.csv": "timeC,obsC,dtc,stdevfacC,timeI1,obsI1,timeE,obsE\n"
        "2000,1,1,2,2000.2,3,2000,4\n2001,2,0.5,1,2000.7,3,2001,5\n2001.5,2,0.5,1,NA,NA,NA,NA\n"
    },
    "aspic 5": {"a.inp": ASPIC_5 + ASPIC_SERIES},
    "aspic 7": {"a.a7inp": ASPIC_7 + ASPIC_SERIES},
    "cmsy": {
        "catch.csv": "Stock,yr,ct,bt\na,2000,5,1.5\na,2001,6,NA\nb,2000,7,2\n",
        "ID.csv": "Stock,StartYear,Resilience,r.low,r.hi,btype\n"
        "a,2000,Medium,0.2,0.8,CPUE\nb,NA,Low,NA,NA,None\n",
    },
    "bemtool": bemtool_files([5, 3, 1, 2]) | {"Discard data AAA.csv": ALADYM},
}
ODD = [
    "",
    "NA",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "inf",
    "x",
    '"',
    "2000",
    "0.5",
    "9" * 30,
    "CC",
    "obs",
]


def damaged(text, rng):
    """With one cell, row or column spoilt, or cut short."""
    rows = [re.split(r"([,; ])", line) for line in text.splitlines()]
    row = rng.randrange(len(rows))
    cell, odd = rng.randrange(0, len(rows[row]), 2), rng.choice(ODD)
    match rng.randrange(7):
        case 0:
            return text[: rng.randrange(len(text))]
        case 1:
            del rows[row]
        case 2:
            rows.insert(rng.randrange(len(rows)), rows[row])
        case 3:
            rows = [cells[:cell] + cells[cell + 2 :] for cells in rows]
        case 4:
            for cells in rows[row:]:
                cells[cell : cell + 1] = [odd]
        case _:
            rows[row][cell] = odd
    return "".join("".join(cells) + "\n" for cells in rows)


@pytest.mark.parametrize("tool", FILES)
def test_damaged_files_are_read_or_refused(read, tool):
    rng, files = random.Random(tool), FILES[tool]
    for _ in range(3 if tool == "bemtool" else 12):
        name = rng.choice(list(files))
        with suppress(InputError):
            catch = read(files | {name: damaged(files[name], rng)}).catch["catch"].dropna()
            assert (catch >= 0).all()
