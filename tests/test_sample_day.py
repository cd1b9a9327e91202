from mxconsole import paths
from tests.tools.sample_day import write_sample_day


def test_the_shipped_sample_day_is_what_its_script_writes(tmp_path):
    write_sample_day(tmp_path)
    written = {path.name: path.read_text() for path in tmp_path.glob("*.csv")}
    assert written == {path.name: path.read_text() for path in paths.SAMPLE_DAY.glob("*.csv")}
