"""Small invented files in the layouts of JABBA, SPiCT, CMSY, ASPIC and BEMTOOL."""

from math import expm1, log1p

import pytest


def test_jabba_catch_columns_are_fleets_and_errors_become_cvs(read):
    data = read(
        {
            "catchYFT.csv": "Yr,LL,PS\n2000,10,20\n2001,11,21\n",
            "cpueYFT.csv": "Yr,JPN,USA\n2000,1.5,NA\n2001,1.4,7\n",
            "seYFT.csv": "Yr,JPN,USA\n2000,0.1,NA\n2001,0.2,0.3\n",
        }
    )
    assert read.rows(data.catch)[::2] == [("YFT", "LL", 2000, 10), ("YFT", "PS", 2000, 20)]
    assert [row[:4] for row in read.rows(data.index)] == [
        (2000, "YFT", "JPN", 1.5),
        (2001, "YFT", "JPN", 1.4),
        (2001, "YFT", "USA", 7),
    ]
    assert log_sds(data) == [0.1, 0.2, 0.3]


def log_sds(data):
    return [round(log1p(cv**2) ** 0.5, 9) for cv in data.index["cv"]]


def jabba(errors, name="seYFT.csv", cpue="Yr,Z,Y,X\n2000,NA,NA,2\n2001,1,4,NA\n"):
    return {"catchYFT.csv": "Yr,Catch\n2000,10\n2001,11\n", "cpueYFT.csv": cpue, name: errors}


def test_jabba_errors_pair_by_position(read):
    errors = "\n2000,NA,0.5,0.9\n2001,0.1,0.5,NA\n"
    assert log_sds(read(jabba("Yr,a,b,c" + errors))) == [0.9, 0.5, 0.1]
    assert read(jabba("Yr,a,b,c" + errors, "cv_YFT.csv")).index["cv"].tolist() == [0.9, 0.5, 0.1]
    single = read(jabba("Yr,LL_se\n2000,0.8\n", cpue="Yr,LL\n2000,2\n"))
    assert single.index["cv"].tolist() == pytest.approx([expm1(0.64) ** 0.5])
    assert "same order" in read.refusal(jabba("Yr,X,b,c" + errors))
    reordered = read(jabba("Yr,X,Y,Z\n2000,0.9,NA,NA\n2001,NA,0.5,0.1\n"))
    assert log_sds(reordered) == [0.9, 0.5, 0.1]
    assert "by position" in read.flags(reordered, "errors_reordered")


SPICT = """## a comment
time_start,time_end,fleet,obs,stdevfac
#1999,2000,1,99,1
2000,2000.5,1,10,1
2000.5,2001,1,15,1
2001,2002,1,30,1
2002,2002.25,1,5,1
2000.25,2000.25,2,1.5,0.2
2001,2002,2,1.25,0.4
2001,2001,3,-1,1
2001,2002,999,6,1
"""


def test_spict_sums_intervals_and_times_its_indices(read):
    data = read({"ling.txt": SPICT})
    assert [row[2:] for row in read.rows(data.catch)] == [(2000, 25), (2001, 30), (2002, None)]
    assert data.cpue["cpue"].tolist() == [5]
    assert read.rows(data.index) == [
        (2000, "ling", "fleet 2", 1.5, None, 0.25, 0.2),
        (2001, "ling", "fleet 2", 1.25, None, 0.5, 0.4),
    ]
    assert read({"ling.txt": SPICT}, columns={"stdevfac": "cv"}).index["cv"].tolist() == [0.2, 0.4]
    assert "overlaps" in read.refusal({"ling.txt": SPICT + "2001,2002,1,30,1\n"})


def test_spict_vectors(read):
    data = read({"ling.txt": "timeC obsC timeI obsI\n2000 10 2000.75 3\n2001 12 NA NA\n"})
    assert data.catch["catch"].tolist() == [10, 12]
    assert read.rows(data.index) == [(2000, "ling", "fleet 2", 3, None, 0.75)]


def test_spict_weights_and_an_index_observed_twice_a_year(read):
    text = (
        "timeC obsC dtc stdevfacC timeI obsI stdevfacI timeI.1 obsI.1 note\n"
        "2000 10 0.5 3 2000.25 3 2 2000 7 1\n"
        "2000.5 30 NA 1 2000.75 5 1 NA NA 1\n"
        "NA NA NA NA 2001.25 6 1 NA NA 1\n"
    )
    data = read({"ling.txt": text})
    assert read.rows(data.catch) == [("ling", "all", 2000, 40, 1.5)]
    assert read.rows(data.index_observations[["year", "index", "value", "timing", "stdevfac"]]) == [
        (2000, "fleet 2", 3, 0.25, 2),
        (2000, "fleet 2", 5, 0.75, 1),
        (2000, "fleet 3", 7, 0, None),
        (2001, "fleet 2", 6, 0.25, 1),
    ]
    assert data.index["value"].tolist() == [4, 7]
    assert "'note'" in read.flags(data, "ignored_column")
    assert "stdevfac" in read.flags(data, "other_tool")
    assert "more than one column" in read.refusal({"a.txt": text.replace(".1 ", " ")})
    assert "above zero" in read.refusal({"a.txt": text.replace("0.5 3 ", "0.5 0 ")})


def test_cmsy_passes_over_incomplete_ranges(read):
    data = read(
        {
            "catch.csv": "Stock,yr,ct\na,2000,5\n",
            "ID.csv": "Stock,r.low,r.hi,int.yr,intb.low,intb.hi,stb.low,stb.hi,btype\n"
            "a,0.2,NA,NA,0.1,0.4,0.5,0.9,None\n",
        }
    )
    assert data.priors.iloc[0].dropna().tolist() == ["a", 0.5, 0.9]
    assert read.flags(data, "other_tool").count("incomplete") == 2


def test_cmsy_gives_priors_and_honours_btype(read):
    data = read(
        {
            "Stocks_Catch.csv": "Stock,yr,ct,bt\n"
            "her-1,2000,5,1.5\nher-1,2001,6,NA\nher-2,2000,7,2\n",
            "Stocks_ID.csv": "Stock,ScientificName,StartYear,Resilience,"
            "r.low,r.hi,int.yr,intb.low,intb.hi,btype\n"
            "her-1,Clupea,2000,Medium,0.2,0.8,2001,0.1,0.4,CPUE\n"
            "her-2,Clupea,NA,Low,NA,NA,NA,NA,NA,None\n",
        }
    )
    assert [row[:4] for row in read.rows(data.index)] == [(2000, "her-1", "cpue", 1.5)]
    assert data.priors.iloc[0].dropna().to_dict() == {
        **{"species": "her-1", "resilience": "medium", "r_low": 0.2, "r_high": 0.8},
        **{"intermediate_year": 2001, "intermediate_low": 0.1, "intermediate_high": 0.4},
        "start_year": 2000,
    }


ASPIC_SERIES = """"Trawl # 1"
CE
 2000 4.0d0 2.00E+01
 2001 -1 3.00E+01
"Autumn survey"
"I2"
 2000 -9.00E+00
 2001 1.50E+02
"""
ASPIC_5 = (
    'FIT ## mode\n"A title"\nLOGISTIC YLD SSE\n' + "1\n" * 8 + "2 ## series\n" + "1\n" * 9 + "2\n"
)
ASPIC_7 = 'ASPIC-V7\n# comment\n"A title"\nFIT 2\nLOGISTIC YLD SSE\n2 2\n0 30000\nq 1 1 1\nDATA\n'


@pytest.mark.parametrize("header", [ASPIC_5, ASPIC_7], ids=["5", "7"])
def test_aspic_series_types(read, header):
    data = read({"run3.inp": header + ASPIC_SERIES})
    assert data.catch["catch"].tolist() == [20, 30]
    assert read.rows(data.cpue) == [("run3", "Trawl # 1", 2000, 5)]
    assert read.rows(data.index) == [
        (2000, "run3", "Trawl # 1", 5, None, 0.5),
        (2001, "run3", "Autumn survey", 150, None, 1),
    ]


def test_aspic_yearly_weights_are_no_cvs(read):
    header = ASPIC_5.replace("SSE", "WTDSSE").replace("2 ## series", "1")
    index = read({"a.inp": header + '"LL"\nCC\n2000 3 20 4\n2001 2 30 0\n'}).index
    assert read.rows(index) == [(2000, "a", "LL", 3, None, 0.5, 0.5)]


def test_aspic_cut_off_is_refused(read):
    whole = ASPIC_5 + ASPIC_SERIES
    assert "2 series of 2 years" in read.refusal({"a.inp": whole[: whole.rindex(" 2001")]})
    assert "cut off" in read.refusal({"a.inp": whole[:-5]})


def bemtool(unit, rows, fleets=("OTB_1",) * 4):
    lines = [[f"Units: {unit}", 2010, 2011, 2012, 2013], ["casestudy.fleetsegmentcode", *fleets]]
    lines += [[f"casestudy.{label}", *values] for label, values in rows.items()]
    return "".join(";".join(map(str, line)) + "\n" for line in lines)


def every_month(values):
    return {f"month{month}": values for month in range(1, 13)}


ACCOUNTS = (
    "fuelcosts commercialcosts othervariablecosts maintenancecosts otherfixedcosts labourcosts"
)


def bemtool_files(second_species):
    accounts = {name: [10 * n] * 4 for n, name in enumerate(ACCOUNTS.split(), 1)}
    accounts |= {"depreciationcosts": [7] * 4, "opportunitycosts": [2, "", 2, 2]}
    accounts |= {"totalcapitalcosts": [9, 11, 9, 9], "employment": [5, 6, 7, 8]}
    revenues = {"revenues.S1": [60 * x for x in second_species], "revenues.S2": [24, 48, 96, 24]}
    return {
        "landing_AAA.csv": bemtool("kg", every_month([1, 2, 4, 1]), ("OTB_1",) * 3 + ("OTB_2",)),
        "landing_BBB.csv": bemtool("kg", every_month(second_species)),
        "days.csv": bemtool("seadays", every_month([10, 11, 12, 13])),
        "boats.csv": bemtool("number", every_month([2] * 4)),
        "economy.csv": bemtool("kg, euro", revenues | {"totalrevenues": [1000] * 4} | accounts),
    }


def test_bemtool_derives_effort_prices_and_costs(read):
    data = read(bemtool_files([5, 3, 1, 2]))
    assert data.effort["effort"].tolist() == [240, 264, 288, 312]
    assert data.price.groupby("species")["price"].agg(set).to_dict() == {"AAA": {2}, "BBB": {5}}
    assert read.rows(data.cost)[0] == (2010, "OTB_1", None, 60, 1000 - 300 - 24, 90, 60, 10, 9)
    assert data.cost["capital_cost"].tolist() == [9, 11, 9, 9]
    assert read.rows(data.effort[["vessels", "jobs"]]) == [(2, 5), (2, 6), (2, 7), (2, 8)]
    assert "OTB_2" in read.flags(data, "fleet_code")


ALADYM = "year;month;DISCARD;fleet_segment\n;seed;900;OTB_1\n2010;Jan;3;OTB_1\n2010;Set;4;OTB_1\n"


@pytest.mark.parametrize(
    ("text", "discards"), [(ALADYM, 7), (bemtool("t", every_month([0.001, "", "", ""])), 12)]
)
def test_bemtool_discards_deplete_but_do_not_earn(read, text, discards):
    data = read(bemtool_files([5, 3, 1, 2]) | {"Discard data AAA.csv": text})
    assert read.rows(data.catch)[0] == ("AAA", "OTB_1", 2010, 12 + discards, 12, discards)
    assert data.price["price"].tolist()[:2] == [2, 5]


def test_bemtool_species_that_the_revenues_cannot_tell_apart_need_the_setting(read):
    files = bemtool_files([2, 4, 8, 2])
    assert "input.bemtool_species" in read.refusal(files)
    assert read(files, bemtool_species=["BBB", "AAA"]).price["price"].tolist()[:2] == [2, 5]
