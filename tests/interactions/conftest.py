import pytest

from interactions.simulated_community import write_community
from shoal.ingest.data import read_data
from shoal.settings import Settings
from shoal.stocks.batch import fit_stocks

QUICK = {"mcmc": {"min_ess": 1000}, "diagnostics": {"enabled": False}}


@pytest.fixture(scope="session")
def community(tmp_path_factory):
    """The data and the separate fits of a simulated predator and its prey."""
    settings = Settings.model_validate(QUICK | {"stocks": {"default": {"growth": "schaefer"}}})
    data = read_data(write_community(tmp_path_factory.mktemp("community"), seed=0), settings)
    return data, fit_stocks(data, settings)
