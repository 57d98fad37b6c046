"""Folders written from text, read as a run reads them."""

import itertools

import pytest

from shoal.errors import InputError
from shoal.ingest.data import read_data
from shoal.settings import Settings


class Reader:
    """Files are given as {name: text or bytes}, or as the text of catch.csv alone."""

    def __init__(self, root):
        self.folders = (root / str(number) for number in itertools.count())

    def folder(self, files):
        folder = next(self.folders)
        folder.mkdir()
        for name, content in (files if isinstance(files, dict) else {"catch.csv": files}).items():
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder

    def __call__(self, files, /, units=None, **options):
        settings = Settings.model_validate({"input": options, "units": units or {}})
        return read_data(self.folder(files), settings)

    def refusal(self, files, /, **options):
        with pytest.raises(InputError) as raised:
            self(files, **options)
        return "\n".join(raised.value.problems)

    def catch(self, files, /, **options):
        return self.rows(self(files, **options).catch)

    @staticmethod
    def rows(table):
        """Rows as tuples, with None for unknown values."""
        return [tuple(None if v != v else v for v in row) for row in table.to_numpy().tolist()]

    @staticmethod
    def flags(data, name):
        return "\n".join(flag.message for flag in data.flags if flag.flag == name)


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    return Reader(tmp_path_factory.mktemp("inputs"))
