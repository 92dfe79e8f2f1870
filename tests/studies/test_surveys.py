import pytest

from linefield.errors import InputError
from linefield.studies.survey_files import described_surveys, read_survey
from linefield.studies.surveys import compare_survey, has_moved, recorded_results


def test_the_recorded_statistics_are_those_of_an_independent_quasi_static_model():
    first, second, third = recorded_results()
    assert [survey.values for survey in (first, second, third)] == [11_520, 8_280, 483]
    models = first.models[0], second.models[0], *third.models[:2]
    assert [model.rms_db for model in models] == pytest.approx([1.3, 1.8, 2.4, 0.8], abs=0.05)
    soils = [layer.resistivity_ohm_m for model in models for layer in model.layers]
    assert soils == pytest.approx([17, 17, 54, 87, 8.7], rel=0.03)
    assert [model.fitted for model in models] == [True, False, True, True]


def test_a_survey_is_recomputed_and_a_shift_is_noticed(test_data):
    described, (earlier, recorded, _) = described_surveys(), recorded_results()
    table = read_survey(described, described.surveys[1], test_data / "surveys" / "SAEM")
    result = compare_survey(described.surveys[1], table, earlier)[0]
    assert not has_moved(result, recorded)
    shifted = result.models[0].replace(bias_db=result.models[0].bias_db + 0.1)
    assert has_moved(result.replace(models=(shifted, *result.models[1:])), recorded)


def test_other_files_are_refused(tmp_path):
    described = described_surveys()
    (tmp_path / "data" / "abick").mkdir(parents=True)
    (tmp_path / "data" / "abick" / "data_f1.mat").write_text("other")
    with pytest.raises(InputError, match="is not the file of commit"):
        read_survey(described, described.surveys[2], tmp_path)
