import gzip
from pathlib import Path

import duckdb
import pytest

from tests.farms import load, table
from windgauge.data.errors import InputError
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse import schema

COLUMNS = (
    "SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns "
    "ORDER BY 1, 2, ordinal_position"
)
SCADA = simulate_farm(seed=1, turbines=3, days=35, step_minutes=240).scada


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """A warehouse that today's code wrote."""
    file = tmp_path_factory.mktemp("formats") / "new.duckdb"
    load(file, SCADA)
    return file


@pytest.mark.parametrize("version", range(1, schema.FORMAT_VERSION + 1))
@pytest.mark.slow
def test_each_format_opens_whole_and_an_older_one_is_backed_up_first(tmp_path, new, version):
    """Each fixture is a warehouse that the code of its format wrote."""
    stored = gzip.decompress(Path(__file__).with_name(f"format_{version}.duckdb.gz").read_bytes())
    old = tmp_path / "old.duckdb"
    old.write_bytes(stored)
    assert table(old, COLUMNS).equals(table(new, COLUMNS))
    assert table(old)["power_kw"].equals(SCADA["power_kw"])
    backups = [file.read_bytes() for file in tmp_path.glob("old.format-*.backup.duckdb")]
    assert backups == [stored] * (version < schema.FORMAT_VERSION)
    assert load(old, SCADA.head(5), name="more")


def test_a_newer_format_is_refused_untouched(tmp_path, new):
    file = tmp_path / "w.duckdb"
    file.write_bytes(new.read_bytes())
    with duckdb.connect(file) as db:
        db.execute("UPDATE meta.format SET version = 99")
    before = file.read_bytes()
    with pytest.raises(InputError, match="Upgrade windgauge"):
        load(file, SCADA, name="more")
    assert file.read_bytes() == before
