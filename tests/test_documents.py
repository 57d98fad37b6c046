"""The limits on YAML and JSON, names with dots in keys, and settings given as a dict."""

import json
import random
from pathlib import Path

import pytest

from shoal.errors import InputError
from shoal.runs.scenarios import Scenario, read_scenarios
from shoal.settings import Settings
from shoal.settings.documents import MAX_DEPTH, MAX_YAML_BYTES, parse_json, parse_yaml, read_yaml
from shoal.settings.file import as_settings, load_settings
from shoal.settings.keys import split_key
from shoal.settings.overrides import leaves
from shoal.solve.files import solve_file

CASE = Path(__file__).parent / "cases" / "yaml-limits"
READERS = {
    "settings": load_settings,
    "set": lambda path: load_settings(None, [f"title={path.read_text()}"]),
    "scenarios": lambda path: read_scenarios(path, Scenario(path, path)),
    "solve": solve_file,
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("name", "phrase"),
    [("alias", "200,000 values"), ("cyc", "within its own anchor"), ("deep", "40 levels")],
)
def test_yaml_past_a_limit_is_refused_wherever_it_is_read(reader, name, phrase):
    with pytest.raises(InputError, match=phrase):
        READERS[reader](CASE / f"{name}.yaml")


def test_depth_counts_through_aliases_and_size_through_long_texts(tmp_path):
    chain = "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(MAX_DEPTH))
    assert len(parse_yaml(chain[: chain.rindex("a40: ")], "x")) == MAX_DEPTH
    with pytest.raises(InputError, match=r"line 41: .* 40 levels"):
        parse_yaml(chain, "x")
    with pytest.raises(InputError, match="2 MB"):
        parse_yaml(f"a: &a {'x' * 100_000}\nb: [{'*a,' * 30}]", "x")
    (tmp_path / "big.yaml").write_bytes(b"#" * (MAX_YAML_BYTES + 1))
    with pytest.raises(InputError, match="2 MB"):
        read_yaml(tmp_path / "big.yaml")


def test_json_depth_leaves_out_brackets_in_strings():
    value = ['\\"' + "[" * 100, "\\"]
    for _ in range(MAX_DEPTH - 1):
        value = {"a{": value}
    assert parse_json(json.dumps(value).encode("utf-16"), "x") == value
    with pytest.raises(InputError, match="40 levels"):
        parse_json(json.dumps([value]).encode(), "x")
    with pytest.raises(InputError, match="100 digits"):
        parse_json(b"1" * 5000, "x")


def test_jumbled_documents_are_read_or_refused():
    pieces = [
        *"[]{},:-?\"'#|>\n \t",
        ": ",
        "&a ",
        "*a",
        "<<: ",
        "2020-13-45",
        "1" * 5000,
        "0x",
        "\0",
    ]
    pieces += [f"!!{tag} " for tag in ("int", "float", "bool", "set", "map", "omap", "timestamp")]
    pieces += ["seed", "stocks", "\ud800", "=", "1:2", "."]
    rng, refused = random.Random(1), 0
    for _ in range(1500):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        for read in (
            lambda t: parse_json(t.encode(errors="surrogatepass"), "x", or_yaml=True),
            lambda t: load_settings(None, [f"stocks.a.priors={t}"]),
            lambda t: load_settings(None, [f"stocks.{t}=1"]),
        ):
            try:
                read(text)
            except InputError:
                refused += 1
    assert 3000 < refused < 4500


@pytest.mark.parametrize(
    ("key", "value", "path"),
    [
        ("stocks.rjn.27.9a.growth", "fox", "stocks/rjn.27.9a/growth"),
        ('stocks."rjn.27.9a".growth', "fox", "stocks/rjn.27.9a/growth"),
        ("stocks.rjn.27.9a", {"growth": "fox"}, "stocks/rjn.27.9a"),
        ("stocks.a.b.per_index.JAP.LL.hist.use", False, "stocks/a.b/per_index/JAP.LL.hist/use"),
        ("stocks.'a.priors'.priors.r.median", 1, "stocks/a.priors/priors/r/median"),
        ("stocks.a.growth.b.growth", "fox", "stocks/a.growth.b/growth"),
        ("stocks.hake.priors.depletion.2010.range", [], "stocks/hake/priors/depletion/2010/range"),
        ("stocks.hake.prior.r", {}, "stocks/hake/prior/r"),
        ("stocks.hake", None, "stocks/hake"),
        ("stocks.Sant'Anna.growth", "fox", "stocks/Sant'Anna/growth"),
        ("input.files.catch.csv.unit", "kg", "input/files/catch.csv/unit"),
        ("input.rename.species.rjn.27.9a", "ray", "input/rename/species/rjn.27.9a"),
    ],
)
def test_names_with_dots(key, value, path):
    assert split_key(key, value) == path.split("/")


def test_set_addresses_names_with_dots():
    settings = load_settings(None, ["stocks.rjn.27.9a.growth=fox", 'stocks."a=.b".first_year=1990'])
    assert settings.stocks["rjn.27.9a"].growth == ["fox"]
    assert settings.stocks["a=.b"].first_year == 1990
    with pytest.raises(InputError, match="Did you mean 'growth'"):
        load_settings(None, ["stocks.rjn.27.9a.grwth=fox"])


def test_a_prior_is_replaced_whole_wherever_it_stands():
    stock = {"per_index": {"a": {"q": {"fixed": 1}}}, "priors": {"depletion": {2000: {"fixed": 1}}}}
    assert [keys[2:] for keys, _ in leaves(["stocks", "priors"], stock)] == [
        ["per_index", "a", "q"],
        ["priors", "depletion", 2000],
    ]


def test_a_dict_stands_for_settings():
    assert as_settings({"seed": 3, "mcmc": None}) == Settings(seed=3)
    cyclic = {}
    cyclic["stocks"] = cyclic
    for given, phrase in [
        ({"mcmc": {"min_es": 1}}, "settings: mcmc.min_es: unknown setting. Did you mean 'min_ess'"),
        ({"mcmc.min_ess": 1}, "Nest the parts"),
        ("config.yaml", "load_settings"),
        (cyclic, "40 levels"),
    ]:
        with pytest.raises(InputError, match=phrase):
            as_settings(given)
