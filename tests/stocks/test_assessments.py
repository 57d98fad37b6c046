"""Working groups' assessments, refitted from what they typed, against their published results."""

import runpy

import pytest

from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.job import stock_jobs


@pytest.fixture(scope="module")
def benchmark(checkout):
    return runpy.run_path(str(checkout / "benchmarks" / "assessments.py"))


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("bigeye", 0.05), ("swordfish", 0.05), ("cuckoo ray", 0.2), ("cuckoo ray, one survey", 0.2)],
)
def test_status_and_msy_match_the_published_fit(benchmark, real_data, name, tolerance):
    case = benchmark["CASES"][name]

    fit, _ = benchmark["refitted"](case, real_data, min_ess=1500)

    ours = fit.parameters.set_index("quantity")["estimate"][["b_over_bmsy", "f_over_fmsy", "msy"]]
    assert ours.to_dict() == pytest.approx(benchmark["published"](case, real_data), rel=tolerance)
    assert "not_converged" not in {flag.flag for flag in fit.flags}


@pytest.mark.parametrize(
    ("name", "counts"), [("silver smelt", [13, 19]), ("Baltic cod", [28, 27, 27])]
)
def test_surveys_beyond_the_catch_are_all_used(benchmark, real_data, name, counts):
    case = benchmark["CASES"][name]
    settings = Settings(stocks={"default": case["stock"]})

    (job,) = stock_jobs(read_data(real_data / case["data"]), settings)[0].values()

    assert [len(index.years) for index in job.series.indices] == counts
