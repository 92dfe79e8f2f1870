import pytest

from linefield import InputError
from linefield.campaign.settings import LimitSettings
from linefield.standards.limit_files import load_limit


@pytest.mark.parametrize("distance_m", [0, -30])
def test_a_table_of_limits_needs_a_positive_distance(tmp_path, distance_m):
    path = tmp_path / "limit.csv"
    path.write_text(f"f (kHz),Distance (m),Limit (dBuA/m)\n150,{distance_m},20\n1000,{distance_m},20\n")
    with pytest.raises(InputError, match="distances must be positive"):
        load_limit(path, LimitSettings())
