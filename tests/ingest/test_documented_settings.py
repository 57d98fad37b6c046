"""The settings that the pages on input show do what those pages say."""

import re

from shoal.ingest.data import read_data
from shoal.settings.file import load_settings


def examples(page, folder):
    for block in re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        (folder / "config.yaml").write_text(block, encoding="utf-8")
        yield load_settings(folder / "config.yaml")


def test_example_of_the_input_page(checkout, tmp_path, read):
    (settings,) = examples(checkout / "docs/input.md", tmp_path)
    files = {
        "saalis.csv": "Vuosi;species;fleet;Paino\n2023;HKE;beam;1.500\n2023;sole;beam;200\n"
        "2023;plaice;otter;300\n2024;HKE;beam;-999\n",
        "catch-2024.csv": "year,species,fleet,catch\n2023,sole,beam,0.7\n",
        "cpue.csv": "year,spring\n2023,4\n",
    }
    data = read_data(read.folder(files), settings)
    assert read.rows(data.catch) == [("flatfish", "trawl", 2023, 1), ("hake", "trawl", 2023, 1.5)]
    assert read.rows(data.index) == [(2023, "hake", "spring", 4, None, None)]


def test_examples_for_other_tools(checkout, tmp_path, real_data):
    jabba, spict, bemtool = examples(checkout / "docs/other-tools.md", tmp_path)
    indices = read_data(real_data / "native/jabba", jabba).index["index"]
    assert set(jabba.stocks["default"].per_index) <= set(indices)
    assert read_data(real_data / "native/spict/NA_SMA-data.txt", spict).index["cv"][0] == 0.0457
    data = read_data(real_data / "tyrrhenian-gsa10/as-saved", bemtool)
    assert data.species == ["hake", "red mullet", "rose shrimp"]
    assert not [flag for flag in data.flags if flag.flag == "padded_year" and flag.species]
