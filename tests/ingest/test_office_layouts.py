"""Layouts that offices and agencies produce give the numbers that they mean."""

import io
import zipfile
from math import exp, expm1

import pandas as pd
import pytest
from tests.ingest.office_files import remedies, workbook

from shoal.errors import InputError
from shoal.ingest.data import read_data

YEARS = (2020, 2021, 2022)
HAKE = [410, 395, 430]
PARTS = {"Spain": [300, 290, 310], "France": [110, 105, 120]}
CATCH = "year,species,catch (t)\n2020,hake,410\n2021,hake,395\n2022,hake,430\n"


def across(heading, rows):
    lines = (f"hake,{name},{','.join(map(str, values))}\n" for name, values in rows.items())
    return f"species,{heading},2020,2021,2022\n" + "".join(lines)


def yearly(data):
    return data.catch.groupby("year")["catch"].sum().tolist()


ONE_STOCK = {
    "a total in Finnish": across("country", {"Yhteensä": HAKE} | PARTS),
    "a rounded total": across(
        "area", {"a": [300.4, 290.3, 310], "b": [109.6, 104.7, 120], "All areas": HAKE}
    ),
    "subtotal and total": across(
        "country",
        {"Spain": [200, 190, 210], "France": [110, 105, 120], "EU27": [310, 295, 330]}
        | {"Norway": [100, 100, 100], "Total": HAKE},
    ),
    "the EU without its members": across(
        "country", {"EU": PARTS["Spain"], "Norway": PARTS["France"]}
    ),
    "a total before the parts are known": "year,country,catch\n2020,Total,410\n2021,Spain,290\n"
    "2021,France,105\n2021,Total,395\n2022,Spain,310\n2022,France,120\n",
    "three levels of areas": across(
        "area",
        {"27": HAKE, "27.7": PARTS["France"], "27.8": PARTS["Spain"]}
        | {"27.8.a": [100, 90, 10], "27.8.b": [200, 200, 300]},
    ),
    "Roman areas": across(
        "division", {"VIII": PARTS["Spain"], "VIIIa": PARTS["Spain"], "VII": PARTS["France"]}
    ),
    "a quota as a fleet": across("fleet", PARTS | {"Cuota": [500, 480, 520]}),
    "quota columns": "year,Spain,France,Spain TAC\n2020,300,110,350\n2021,290,105,350\n"
    "2022,310,120,1\n",
    "total and mean below": CATCH + "Total,,1235\nMean 2020-2022,,411.7\n",
    "sums without a label": "year,catch\n2020,410\n2021,395\n2022,430\n,1235\n",
    "numbered quarters": "Year,Quarter,,,\n,1,2,3,4\n"
    + "".join(f"{y},100,120,90,{c - 310}\n" for y, c in zip(YEARS, HAKE, strict=True)),
    "Eurostat's workbook": {
        "fish_ca_atl27.csv": "Species,,European hake\nUnit of measure,,Tonnes live weight\n\n"
        "TIME,2020,,2021,,2022,\nGEO (Labels),,,,,,\n"
        "European Union - 27 countries (from 2020),410,,395,e,430,\n"
        "Spain,300,,290,e,310,\nFrance,110,,105,,120,\n\nSpecial value\n:,not available\n"
    },
    "a remark on each row's basis": "year,basis,tonnes\n2020,landings,410\n2021,catch,395\n"
    "2022,catch,430\n",
    "half-years": "year,H1,H2\n2020,300,110\n2021,290,105\n2022,310,120\n",
    "quarters in French": "Année;1er trimestre;2e trimestre;3e trimestre;4e trimestre;Total\n"
    + "".join(f"{y};100;120;90;{c - 310};{c}\n" for y, c in zip(YEARS, HAKE, strict=True)),
    "years over quarters": ",2020,,,,2021,,,,2022,,,\nSpecies"
    + ",Q1,Q2,Q3,Q4" * 3
    + "\nhake,100,120,90,100,100,120,90,85,100,120,90,120\n",
    "years over weight and value": "Species,2020,,2021,,2022,\n,t,EUR,t,EUR,t,EUR\n"
    "hake,410,9,395,8,430,7\n",
    "weight and value in German": "Jahr;Art;Menge (t);Erlös\n2020;Seehecht;410;9\n"
    "2021;Seehecht;395;8\n2022;Seehecht;430;7\n",
    "kilos and euros": "Año;Especie;Toneladas;Euros\n2020;merluza;410;9\n"
    "2021;merluza;395;8\n2022;merluza;430;7\n",
    "weight and numbers": "year,catch (t),catch (numbers)\n2020,410,9\n2021,395,8\n2022,430,7\n",
    "landings and discards by fleet": "year,trawl_landings,trawl_discards,nets_landings\n"
    "2020,250,50,110\n2021,250,40,105\n2022,250,60,120\n",
    "a column of categories": "year,category,tonnes\n"
    + "".join(f"{y},Landings,{c - 9}\n{y},Discards,9\n" for y, c in zip(YEARS, HAKE, strict=True)),
    "quantities down the rows": "Year,2020,2021,2022\nCatch (t),410,395,430\nEffort (days),3,4,5\n",
    "notes beside": "year,catch,,Checked by the ministry\n2020,410,,\n"
    "2021,395,,factor,1.17\n2022,430\n,,,see also\n",
    "stacked countries": "Spain\nyear,catch\n2020,300\n2021,290\n2022,310\n\nFrance\n"
    "year,catch\n2020,110\n2021,105\n2022,120\n",
    "stacked years": "".join(
        f"Landings in {y}\nspecies,catch\nhake,{c}\n\n" for y, c in zip(YEARS, HAKE, strict=True)
    ),
    "stacked catch and quota": "Catch\nyear,hake\n2020,410\n2021,395\n2022,430\n\nTAC\n"
    "year,hake\n2020,500\n2021,500\n",
    "a file for each year": {
        f"catch_{y}.csv": f"species,catch\nhake,{c}\n" for y, c in zip(YEARS, HAKE, strict=True)
    },
    "FishStatJ": {
        "export.csv": '"Country (Name)","ASFIS species (Name)","ASFIS species (3-alpha code)",'
        '"FAO major fishing area (Name)","Unit (Name)","Unit","[2020]","S","[2021]","S",'
        '"[2022]","S"\n'
        'Spain,Hake,HKE,"Atlantic, Northeast",Tonnes - live weight,TLW,300,,395,E,310,\n'
        'France,Hake,HKE,"Atlantic, Northeast",Tonnes - live weight,TLW,110,,0,...,120,\n'
        "Totals - Tonnes - live weight,,,,,,410,,395,,430,\n\n"
        "FAO. 2024. Global capture production.\n"
    },
    "FAO's bulk file": {
        "Capture_Quantity.csv": "COUNTRY.UN_CODE,SPECIES.ALPHA_3_CODE,AREA.CODE,"
        "MEASURE,PERIOD,VALUE,STATUS\n"
        + "".join(
            f"{724 + n},HKE,27,Q_tlw,{y},{c[y - 2020]},A\n"
            for n, c in enumerate(PARTS.values())
            for y in YEARS
        )
    },
    "Eurostat's TSV": {
        "estat_fish_ca_atl27.tsv": "freq,species,fishreg,unit,geo\\TIME_PERIOD"
        "\t2020 \t2021 \t2022 \n"
        "A,HKE,27,TLW,ES\t300 \t290 e\t310 p\nA,HKE,27,TLW,EU27_2020\t410 \t395 ep\t: c\n"
        "A,HKE,27,TLW,FR\t110 \t105 \t120 \n"
    },
    "Eurostat's CSV": {
        "data.csv": "DATAFLOW,freq,species,fishreg,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        + "".join(
            f"ESTAT:X(1.0),A,HKE,27,TLW,ES,{y},{c},e\n" for y, c in zip(YEARS, HAKE, strict=True)
        )
    },
    "ICES's summary": {
        "sag.csv": "FishStock,Year,Recruitment,Low_StockSize,StockSize,Catches,Landings,Discards\n"
        + "".join(
            f"hke.27.8c9a,{y},5,6,7,{c},{c - 9},9\n" for y, c in zip(YEARS, HAKE, strict=True)
        )
    },
    "RAM Legacy": {
        "timeseries.csv": "assessid,stockid,stocklong,tsid,tsyear,tsvalue\n"
        + "".join(
            f"WG-1,HAKENRTN,Hake,SSB-MT,{y},9000\nWG-1,HAKENRTN,Hake,TCbest-MT,{y},{c}\n"
            f"WG-1,HAKENRTN,Hake,R-E00,{y},5\n"
            for y, c in zip(YEARS, HAKE, strict=True)
        )
    },
}


@pytest.mark.parametrize("form", ONE_STOCK)
def test_form_gives_one_stocks_catch(read, form):
    data = read(ONE_STOCK[form])
    assert len(data.species) == 1
    assert yearly(data) == pytest.approx(HAKE)


BY_FLEET = [
    ("Hake", "Nets", 110),
    ("Hake", "Trawl", 300),
    ("Sole", "Nets", 7),
    ("Sole", "Trawl", 52),
]
TWO_WAYS = {
    "species over fleets": ",Hake,,Sole,\nYear,Trawl,Nets,Trawl,Nets\n2020,300,110,52,7\n",
    "fleets over species": "Year,Trawl,,Nets,\n,Hake,Sole,Hake,Sole\n2020,300,52,110,7\n",
    "repeated, with totals": "Year,Hake,Hake,Hake,Sole,Sole,Total\n"
    ",Trawl,Nets,Total,Trawl,Nets,\n2020,300,110,410,52,7,469\n",
    "years over fleets": ",2020,\nSpecies,Trawl,Nets\nHake,300,110\nSole,52,7\n",
    "stacked": "Table 1. Landings of Hake (tonnes)\nYear,Trawl,Nets\n2020,300,110\n"
    "Source: port\n\n"
    "Table 2. Landings of Sole (kg)\nYear,Trawl,Nets\n2020,52000,7000\n",
    "side by side": "Hake,,,,Sole,,\nYear,Trawl,Nets,,Year,Trawl,Nets\n2020,300,110,,2020,52,7\n",
    "a total of no fleet": "Species,Gear,2020\nHake,Trawl,300\nHake,Nets,110\nSole,Trawl,52\n"
    "Sole,Nets,7\nTotal,,469\n",
    "sections": "Year,Trawl,Nets\nHake,,\n2020,300,110\nSole,,\n2020,52,7\n",
}


@pytest.mark.parametrize("form", TWO_WAYS)
def test_form_gives_species_and_fleets(read, form):
    assert [(s, f, c) for s, f, _, c in read.catch(TWO_WAYS[form])] == BY_FLEET


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks_with_merged_cells_and_a_sheet_for_each(read, suffix):
    def catch(sheets, merged=()):
        files = {f"catch.{suffix}": workbook(suffix, sheets, merged)}
        return [(species, fleet, catch) for species, fleet, _, catch in read.catch(files)]

    spanned = [
        ["Landings"],
        ["Year", "Hake", "", "Sole"],
        ["", *["Trawl", "Nets"] * 2],
        [2020, 300, 110, 52, 7],
    ]
    assert (
        catch({"a": spanned}, [(0, 0, 0, 4), (1, 2, 0, 0), (1, 1, 1, 2), (1, 1, 3, 4)]) == BY_FLEET
    )
    long = [
        ["Year", "Species", "Gear", "Catch"],
        [2020, "Hake", "Trawl", 300],
        ["", "", "Nets", 110],
    ]
    long += [["", "Sole", "Trawl", 52], ["", "", "Nets", 7]]
    assert catch({"a": long}, [(1, 4, 0, 0), (1, 2, 1, 1), (3, 4, 1, 1)]) == BY_FLEET
    assert (
        catch({"2020": [["Species", "Trawl", "Nets"], ["Hake", 300, 110], ["Sole", 52, 7]]})
        == BY_FLEET
    )
    head = ["Year", "Trawl", "Nets"]
    assert catch({"Hake": [head, [2020, 300, 110]], "Sole": [head, [2020, 52, 7]]}) == BY_FLEET
    with pytest.raises(InputError, match="one number in merged cells"):
        catch({"a": [head, [2020, 410, ""], [2021, 1, 2]]}, [(1, 1, 1, 2)])


def test_quantities_over_names(read):
    data = read(",Landings,,Effort,\nyear,cod,hake,trawl,net\n2019,10,20,3,2\n")
    assert read.rows(data.effort) == [("net", 2019, 2), ("trawl", 2019, 3)]
    assert data.catch.groupby("species")["catch"].sum().to_dict() == {"cod": 10, "hake": 20}


@pytest.mark.parametrize(
    "title", ["Hake landings in kg", "Unit:,kilograms", "Capturas (kilos), 2020"]
)
def test_unit_in_a_title(read, title):
    assert yearly(read(f"{title}\nyear,catch\n2020,4100\n", units={"catch": "t"})) == [4.1]


@pytest.mark.parametrize(
    "files",
    [
        {"price.csv": "year,species,Value (1000 EUR)\n2021,hake,1580\n"},
        {"price.csv": "Année;Espèce;Valeur (€)\n2021;hake;1580000\n"},
        {"price.csv": "year,port,kg,value (EUR)\n2021,a,100,300\n2021,b,50,300\n2021,c,9,\n"},
        {"price.csv": "year,port,tonnes,price (EUR/kg)\n2021,a,100,3\n2021,b,50,6\n"},
        {"revenue.csv": "year,hake\n2021,1580000\n"},
        {"landings_value.csv": "species,2021,2023\nhake,1580000,5\n"},
        {"catch.csv": "year,catch (t),Dollars\n2021,395,1580000\n"},
    ],
)
def test_price_follows_from_revenue(read, files):
    data = read(
        {"catch.csv": CATCH} | files, units={"money": "EUR"} if "1000" in str(files) else {}
    )
    assert data.price["price"].tolist() == pytest.approx([4000])


INDEX = [12.0, 9.5, 14.2, 11.1, 8.3, 7.9, 10.4]
SD = [0.2, 0.25, 0.15, 0.3, 0.22, 0.18, 0.27]
LOGNORMAL = [expm1(sd**2) ** 0.5 for sd in SD]


@pytest.mark.parametrize(
    ("headings", "cells", "cvs"),
    [
        ("est,lwr,upr", lambda v, s: (v, v / exp(1.96 * s), v * exp(1.96 * s)), LOGNORMAL),
        ("Low_IBTS,IBTS,High_IBTS", lambda v, s: (v - 1.96 * s * v, v, v + 1.96 * s * v), SD),
        ("IBTS,lower 90%,upper 90%", lambda v, s: (v, v - 1.645 * s * v, v + 1.645 * s * v), SD),
        ("vísitala,neðri,efri", lambda v, s: (v, v / exp(1.96 * s), v * exp(1.96 * s)), LOGNORMAL),
        ("mean,Std. Error,n", lambda v, s: (v, s * v, 40), SD),
        ("Índice,Desviación típica", lambda v, s: (v, s * v), SD),
        ("IBTS,variance,depth", lambda v, s: (v, (s * v) ** 2, 90), SD),
        ("cpue,logSE", lambda v, s: (v, s), LOGNORMAL),
        ("biomass,se", lambda v, s: (v * 1e4, s), LOGNORMAL),
    ],
)
def test_errors_beside_an_index_become_its_cv(read, headings, cells, cvs):
    rows = (
        ",".join(map(str, (2016 + n, *cells(*pair))))
        for n, pair in enumerate(zip(INDEX, SD, strict=True))
    )
    data = read({"catch.csv": CATCH, "index.csv": "\n".join([f"year,{headings}", *rows, ""])})
    assert data.index_observations["cv"].tolist() == pytest.approx(cvs, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "year,A,se,B,se\n2020,10,1,20,6\n",
        "year,A,B,B_sd,A_sd\n2020,10,20,6,1\n",
        "year,A,cv,B,cv\n2020,10,0.1,20,0.3\n",
        ",A,,B,\nyear,estimate,SE,estimate,SE\n2020,10,1,20,6\n",
    ],
)
def test_each_index_keeps_its_own_errors(read, text):
    index = read({"catch.csv": CATCH, "index.csv": text}).index
    assert read.rows(index[["index", "value", "cv"]]) == [("A", 10, 0.1), ("B", 20, 0.3)]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("year,PS,LL,LS\n2020,3,7,1\n", ["LL", "LS", "PS"]),
        ("year,CPUE_BB,CPUE_LL\n2020,3,1\n", ["CPUE_BB", "CPUE_LL"]),
        ("year,Lower Bay,Upper Bay\n2020,3,4\n", ["Lower Bay", "Upper Bay"]),
        ("year,index,metric,value\n2020,a,cpue,3\n2020,b,abundance,4\n", ["a", "b"]),
        ("year,PS,LL,UL\n2020,3,2,4\n", ["PS"]),
    ],
)
def test_indices_with_names_like_limits_are_kept(read, text, names):
    assert read({"catch.csv": CATCH, "index.csv": text}).index["index"].tolist() == names


LONG = "yr,what,stat,amount\n" + "".join(
    f"{y},taken,sum,{c}\n{y},taken,mean,2\n{y},days out,sum,5\n"
    for y, c in zip(YEARS, HAKE, strict=True)
)


def test_settings_filter_and_pivot(read):
    options = {"keep": {"stat": "s*"}, "pivot": {"names": "what", "values": "amount"}}
    data = read(
        LONG, files={"catch": options | {"columns": {"taken": "catch", "days out": "effort"}}}
    )
    assert data.cpue["cpue"].tolist() == [82, 79, 86]
    assert "3 rows are left out" in read.flags(data, "filtered_rows")
    assert "Did you mean 'sum'" in read.refusal(LONG, files={"catch": {"keep": {"stat": "summ"}}})


# What is refused, a phrase of the refusal, and the yearly catch after its first remedy.
DOUBTFUL = {
    "an unnamed total": (across("country", PARTS | {"Iberia+": HAKE}), "'Iberia+'", HAKE),
    "a total to the nearest ten": (
        across("area", {"a": [3004, 2903, 3111], "b": [1102, 1051, 1207], "z": [4110, 3950, 4320]}),
        "'z' looks like the total",
        [4106, 3954, 4318],
    ),
    "an unnamed subtotal": (
        across(
            "country",
            {"a": [201, 187, 213], "b": [112, 105, 126], "c": [97, 103, 91], "ab": [313, 292, 339]},
        ),
        "'ab' looks like the total",
        HAKE,
    ),
    "a column that sums others": (
        "year,cod,ling,gadoids\n2020,300,110,410\n2021,290,105,395\n2022,310,120,430\n",
        "'gadoids'",
        HAKE,
    ),
    "a total with a remainder": (across("country", PARTS | {"EU": [450, 460, 470]}), "'EU'", HAKE),
    "a parent with a remainder": (
        across("area", {"27.8": HAKE, "27.8.a": PARTS["Spain"]}),
        "lies within '27.8'",
        HAKE,
    ),
    "an unnamed quota": (
        across("country", PARTS | {"Agreed": [500, 500, 550]}),
        "like a quota",
        HAKE,
    ),
    "a small total": (
        across("port", {"a": [30, 29, 31], "b": [11, 10, 12], "X": [41, 39, 43]}),
        "'X'",
        [41, 39, 43],
    ),
    "a fixed quota": (across("country", PARTS | {"Þak": [900] * 3}), "like a quota", HAKE),
    "a mean": (across("country", PARTS | {"Average": [205, 197, 215]}), "a mean", HAKE),
    "rows in another unit": ("year,fleet,catch,unit\n2020,a,410,t\n2020,b,9,Stk\n", "'Stk'", [410]),
    "quarters or names": ("year,1,2,3,4\n2020,100,120,90,100\n", "could be quarters", [410]),
    "of which": (
        across("country", PARTS | {"of which Galicia": [9, 8, 7]}),
        "part of another row",
        HAKE,
    ),
    "a total in a logbook": (
        "year,vessel,catch\n2020,a,410\n2020,All,410\n",
        "row of totals",
        [410],
    ),
    "stocks under an unknown heading": (
        "year,tegund,catch\n2020,a,400\n2020,b,10\n",
        "only 'tegund'",
        [410],
    ),
    "stocks in a logbook": (
        "year,trip,tegund,catch\n2020,1,a,400\n2020,1,b,10\n",
        "only 'tegund'",
        [410],
    ),
    "grades": (
        "year,species,grade,catch\n2020,hake,1,400\n2020,hake,2,10\n2021,hake,1,5\n2021,hake,2,4\n",
        "'grade'",
        [410, 9],
    ),
    "weight and value": (
        "year,species,Magn,Virði\n2020,hake,410,1600000\n2021,hake,395,1700000\n",
        "different measures",
        [1600410, 1700395],
    ),
    "two unknown header rows": (
        ",A,,B,\nyear,x,y,x,y\n2020,300,100,6,4\n",
        "could be a species or a fleet",
        [410],
    ),
    "ages": ("year,age1,age2\n2020,400,10\n", "ages or sizes", None),
    "numbers": ("year,trawl,anglers_n\n2020,410,9\n", "'anglers_n' is in numbers", [410]),
    "repeated headings": ("year,catch,catch\n2020,410,9\n", "could each be", [410]),
    "a misspelt column": ("year,fleat,catch\n2020,a,410\n", "Did you mean", [410]),
    "names given once": ("species,year,catch\nhake,2020,410\n,2021,395\n", "fill_down", [410, 395]),
    "unknown categories": (
        "year,kind,tonnes\n2020,Landings,400\n2020,Discards,10\n2020,BMS,1\n",
        "'BMS'",
        [410],
    ),
    "duplicates": (CATCH + "2022,hake,1\n", "duplicate", [410, 395, 431]),
    "a stray number": ("year,catch,\n2020,1,200\n", "no heading", [1]),
    "price or revenue": (
        {"catch.csv": CATCH, "price.csv": "year,Value (EUR)\n2020,4.1\n"},
        "could be a price",
        HAKE,
    ),
    "a fleet given once": (
        {
            "catch.csv": "year,fleet,catch\n2020,trawl,410\n",
            "price.csv": "fleet,year,price\ntrawl,2020,4\n,2021,5\n",
        },
        "could stand for every fleet",
        [410],
    ),
    "limits or indices": (
        {"catch.csv": CATCH, "index.csv": "year,a,b,c\n2020,8,10,12\n2021,6,9,12\n2022,5,6,7\n"},
        "confidence limits",
        HAKE,
    ),
    "CVs in percent": (
        {"catch.csv": CATCH, "index.csv": "year,value,cv\n2020,8,25\n"},
        "too large",
        HAKE,
    ),
    "effort by species": (
        {"catch.csv": CATCH, "effort.csv": "year,species,effort\n2020,hake,8\n2020,sole,3\n"},
        "differs between species",
        HAKE,
    ),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_doubt_is_refused_and_every_remedy_works(read, case):
    files, phrase, catch = DOUBTFUL[case]
    message = read.refusal(files)
    assert phrase in message
    first, *others = remedies(message)
    assert yearly(read(files, **first)) == pytest.approx(catch or [410])
    for remedy in (other for other in others if "'table': 'ignore'" not in str(other) or catch):
        assert read(files, **remedy).species


def test_files_with_the_same_unknown_headings_are_not_taken_to_conflict(read):
    files = {
        f"catch_{name}.csv": f"year,varpa,lína\n2020,{len(name)},2\n" for name in ("ýsa", "ufsi")
    }
    assert "could be species, or fleets" in read.refusal(files)
    assert read(files, files={"*": {"wide": "fleet"}}).species == ["ufsi", "ýsa"]


def test_stocks_are_never_offered_to_be_added_up(read):
    message = read.refusal(DOUBTFUL["stocks under an unknown heading"][0])
    assert "sum_rows" not in message
    assert ": part" not in message


def test_a_blank_or_confidential_part_leaves_its_total_unknown(read):
    text = across("country", PARTS | {"Norway": [0, "0 c", ""]})
    data = read(text)
    assert [row[3] for row in read.rows(data.catch)] == [410, None, None]
    (remedy,) = remedies(read.flags(data, "blank_records"))
    assert yearly(read(text, **remedy)) == HAKE


def test_data_frames_are_read_and_checked_as_files_are(read):
    frame = pd.read_csv(io.StringIO(CATCH))
    wide = pd.DataFrame({"IBTS": [1.234, None, 2.345]}, index=pd.Index(YEARS, name="year"))
    data = read_data({"catch": frame, "index": wide})
    files = read({"catch.csv": CATCH, "index.csv": wide.to_csv()})
    pd.testing.assert_frame_equal(data.catch, files.catch)
    pd.testing.assert_frame_equal(data.index, files.index)
    for tables, phrase in (
        ({"catch": frame.assign(year=[2020, 20, 2022])}, "catch, row 1, column year"),
        ({"catch": frame, "efort": frame}, "Did you mean 'effort'"),
        ({"catch": "catch.csv"}, "expected a pandas DataFrame"),
        ({"index": wide}, "no catch table"),
    ):
        with pytest.raises(InputError, match=phrase):
            read_data(tables)


def edited(suffix, part, old, new):
    rows = [["year", "species", "catch"], [2020, "hake", 410]]
    content = io.BytesIO()
    whole = zipfile.ZipFile(io.BytesIO(workbook(suffix, {"catch": rows})))
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in whole.namelist():
            text = whole.read(name)
            assert not name.endswith(part) or old in text
            archive.writestr(name, text.replace(old, new) if name.endswith(part) else text)
    return {f"catch.{suffix}": content.getvalue()}


FAR = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
REPEATED = b'<table:table-row table:number-rows-repeated="999999999">'


@pytest.mark.parametrize(
    ("edit", "phrase"),
    [
        (lambda: ("xlsx", "sheet1.xml", b"</sheetData>", FAR), "limit of 5,000 columns"),
        (
            lambda: ("xlsx", "sheet1.xml", b"</sheetData>", b" " * 11**7 + b"</sheetData>"),
            "unpacks to",
        ),
        (lambda: ("ods", "content.xml", b"<table:table-row>", REPEATED), "limit of 3,000,000 rows"),
        (lambda: ("xlsx", "sheet1.xml", b"><v>410</v>", b' t="e"><v>#REF!</v>'), "'#REF!' is not"),
        (lambda: ("xlsx", "sheet1.xml", b"<v>2020</v>", b"<f>A1+1</f>"), "never computed"),
    ],
)
def test_what_a_workbook_hides_is_refused(read, edit, phrase):
    assert phrase in read.refusal(edited(*edit()))


MUDDLED = {
    "catch.csv": 'Landings\nyear,port,cod,ling,Total\n2018/19,a,"1,234",5 F,"1,239"\n'
    "2018/19,b,7,3,10\n2019/20,a,900,4,904\n2019/20,x,1,1,2\n2017/18,a,1,1,2\nTotal,,1,1,2\n",
    "catch_2019.csv": "species,catch\ncod,901\n",
    "catch_old.csv": "year,species,catch\n2018,ling,8\n",
    "effort.csv": "year,quarter,species,effort\n2018,1,cod,3\n2018,1,ling,3\n",
    "index_cod.csv": "year,value,se\n2018,5,1\n",
    "revenue.csv": "year,species,revenue\n2018,cod,2482\n",
}


def test_each_inference_raises_its_flag(read):
    options = {"first_year": 2018, "files": {"catch.csv": {"drop": {"port": "x"}}}}
    data = read(MUDDLED, prefer=["catch_2019"], **options)
    assert data.catch["catch"].tolist() == [1241, 901, 8, 4]
    assert {flag.flag for flag in data.flags} >= {
        *("skipped_rows", "filtered_rows", "total_column", "total_row", "years_left_out"),
        *("wide_table", "unnamed_species", "unnamed_year", "decimal_mark", "split_years"),
        *("marked_values", "cv_derived", "price_from_revenue", "quarters", "summed_rows"),
        *("repeated_per_species", "overlapping_files", "replaced_rows"),
    }
    assert read.flags(read("year,cod,Cod\n2020,1,2\n"), "similar_names")
