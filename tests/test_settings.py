import pytest

from shoal import InputError, Settings, load_settings


@pytest.fixture
def load(tmp_path):
    def from_text(text, *overrides):
        (tmp_path / "config.yaml").write_text(text)
        return load_settings(tmp_path / "config.yaml", overrides)

    return from_text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sed: 1", "sed: unknown setting. Did you mean 'seed'"),
        ("stocks: {cod: {priors: {k: {fixed: 1}}}}", "stocks.cod.priors.k: .* Did you mean 'K'"),
        ("stocks: {priors: {growht: fox}}", "Did you mean 'growth'"),
        ("stocks: {cod: {per_index: {q: {brakes: [1]}}}}", "Did you mean 'breaks'"),
        ("stocks: {cod: {growth: shaefer}}", "expected 'schaefer', 'fox' or"),
        ("stocks: {cod: {priors: {r: 0.3}}}", "priors.r: expected 'key: value' pairs"),
        ("stocks: {cod: {priors: {r: {range: [2, 1]}}}}", "low less than high"),
        ("stocks: {cod: {priors: {r: {fixed: 1}, fmsy: {fixed: 1}}}}", "r or on fmsy, not both"),
        ("mcmc: {min_ess: yes}", "expected a number"),
        ("seed: 1\nseed: 2", "line 2: the key 'seed' appears twice"),
        ("seed: [1", "Correct the YAML there"),
    ],
)
def test_a_mistake_is_named_with_its_place(load, text, message):
    with pytest.raises(InputError, match=f"config.yaml.*{message}"):
        load(text)


def test_a_stocks_own_settings_override_the_default_prior_by_prior(load):
    settings = load(
        """
        stocks:
          default: {growth: fox, priors: {r: {fixed: 0.3}, K: {fixed: 9}}}
          NO: {resilience: low, priors: {q: {fixed: 1e-3}}}
        """
    )

    own = settings.for_stock("NO")

    assert (own.growth, own.priors.K.fixed, own.priors.q.fixed) == (["fox"], 9, 0.001)
    assert own.priors.r is None
    assert settings.for_stock("cod").priors.r.fixed == 0.3


def test_an_override_changes_one_key_even_behind_a_yaml_anchor(load):
    settings = load("stocks: {cod: &same {growth: fox}, hake: *same}", "stocks.cod.initial=K")

    assert [settings.for_stock(name).initial for name in ("cod", "hake")] == ["K", "free"]
    assert settings.for_stock("cod").growth == ["fox"]


def test_an_empty_file_or_section_means_the_defaults(load):
    assert load("").model_dump() == load("mcmc:\nstocks:\n").model_dump() == Settings().model_dump()
