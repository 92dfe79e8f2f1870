import numpy as np
import pandas as pd
import pytest
from geographiclib.geodesic import Geodesic

from linefield.errors import InputError
from linefield.ground import strata
from linefield.model.ground import Layer
from linefield.model.line import Conductor
from linefield.studies.survey_files import Survey, described_surveys, read_survey
from linefield.studies.surveys import compare_survey, has_moved, recorded_results
from linefield_references import plain
from support.faults import result, wrap

START_DEG = (52.0, 10.0)
LENGTH_M = 500
SOIL_OHM_M = 50
NT_PER_A_M = 400 * np.pi
FAULTS = {
    "a soil that conducts 10 % too well": (
        strata.soil_wavenumber,
        lambda f, hz, soil: f(hz, soil._replace(resistivity_ohm_m=soil.resistivity_ohm_m / 1.1)),
    ),
    "a current that is 2 % too strong": (Conductor.weight, result(lambda weight: 1.02 * weight)),
}


def with_soils(uniform, layered):
    """An earlier survey that found these layers."""
    survey = recorded_results()[0]
    exact, over_layers, image = survey.models
    return survey.replace(models=(exact.replace(layers=uniform), over_layers.replace(layers=layered), image))


def moved_deg(place_deg, azimuth_deg, distance_m):
    end = Geodesic.WGS84.Direct(*place_deg, azimuth_deg, distance_m)
    return end["lat2"], end["lon2"]


def reference_nt(frequency_hz, x_m, y_m, height_m):
    """Of 1 A in a wire on the ground, by the brute-force reference. Its y counts from the wire's middle."""
    document = {
        "line": {"length_m": LENGTH_M, "attenuation_db_per_km": 0, "conductors": [{"height_m": 0.1}]},
        "ground": {"model": "sommerfeld", "resistivity_ohm_m": SOIL_OHM_M},
        "sources": [{"kind": "converter", "current_a": 1}],
        "observers": {"along_m": y_m - LENGTH_M / 2, "height_m": height_m},
    }
    return NT_PER_A_M * np.linalg.norm(plain.line_integral(document, frequency_hz, x_m))


@pytest.fixture(scope="module")
def synthetic_table():
    """Stations on both sides of a wire that runs north, and beyond its end."""
    rows = []
    for x_m, y_m, height_m in ((120, 250, 30), (-250, 100, 45), (400, 420, 35), (-700, 250, 40), (150, 700, 30)):
        latitude, longitude = moved_deg(moved_deg(START_DEG, 0, y_m), 90, x_m)
        for frequency_hz in (100, 1e3, 4e3, 16e3):
            rows.append((frequency_hz, latitude, longitude, height_m, reference_nt(frequency_hz, x_m, y_m, height_m)))
    titles = "Frequency (Hz)", "Latitude", "Longitude", "Height (m)", "Level (nT)"
    return pd.DataFrame(rows, columns=titles).assign(near=False, outside=False)


def largest_residual_db(table):
    """Over the true soil, as a half-space and as two equal layers."""
    end_deg = moved_deg(START_DEG, 0, LENGTH_M)
    survey = Survey(name="Synthetic", start_deg=START_DEG, end_deg=end_deg, ground_level_m=0, files={})
    soil = Layer(resistivity_ohm_m=SOIL_OHM_M, relative_permittivity=10)
    _, points = compare_survey(survey, table, with_soils((soil,), (soil.replace(thickness_m=20), soil)))
    assert len(points) == len(table)
    return np.abs(points[["exact_db", "layered_db"]].to_numpy() - points[["measured_db"]].to_numpy()).max()


def test_a_synthetic_survey_from_the_reference_is_met(synthetic_table):
    assert largest_residual_db(synthetic_table) < 0.01


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_the_solver_shows_in_that_survey(synthetic_table, monkeypatch, fault):
    wrap(monkeypatch, *FAULTS[fault])
    assert largest_residual_db(synthetic_table) > 0.1


def test_the_soils_of_an_independent_quasi_static_model_give_its_rms(test_data):
    described = described_surveys()
    abickhafe = described.surveys[2]
    table = read_survey(described, abickhafe, test_data / "surveys" / "SAEM")
    uniform = (Layer(resistivity_ohm_m=54),)
    layered = Layer(resistivity_ohm_m=87, thickness_m=48), Layer(resistivity_ohm_m=8.7)
    found, _ = compare_survey(abickhafe, table, with_soils(uniform, layered))
    assert found.values == 483
    assert [found.over("exact").rms_db, found.over("layered").rms_db] == pytest.approx([2.4, 0.8], abs=0.05)


def test_a_survey_is_recomputed_and_a_shift_is_noticed(test_data):
    described = described_surveys()
    earlier, recorded, _ = recorded_results()
    table = read_survey(described, described.surveys[1], test_data / "surveys" / "SAEM")
    found, _ = compare_survey(described.surveys[1], table, earlier)
    assert not has_moved(found, recorded)
    shifted = found.models[0].replace(bias_db=found.models[0].bias_db + 0.1)
    assert has_moved(found.replace(models=(shifted, *found.models[1:])), recorded)


def test_other_files_are_refused(tmp_path):
    described = described_surveys()
    (tmp_path / "data" / "abick").mkdir(parents=True)
    (tmp_path / "data" / "abick" / "data_f1.mat").write_text("other")
    with pytest.raises(InputError, match="is not the file of commit"):
        read_survey(described, described.surveys[2], tmp_path)
