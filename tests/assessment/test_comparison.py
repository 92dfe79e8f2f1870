import numpy as np
import pytest

import linefield
from support.campaigns import DISTANCES_M, FREQUENCIES_HZ, site, true_levels_db, write_campaign

pytestmark = pytest.mark.usefixtures("site_solved_once")


def compare(folder, **options):
    return linefield.compare(folder, **options).campaigns[0]


@pytest.mark.parametrize(("ground", "verdict"), [(None, "pass"), ({"soil": "sea water"}, "fail")])
@pytest.mark.long
def test_independent_synthetic_campaign(test_data, ground, verdict):
    other_site = None
    if ground:
        other_site = linefield.load_scenario(test_data / "campaign" / "site.toml").replace(ground=ground)
    result = compare(test_data / "campaign", scenario=other_site)
    assert result.verdict == verdict
    assert (result.rms_db < 1) == (verdict == "pass")
    assert result.soil_fit.resistivity_ohm_m == pytest.approx(400, rel=0.25)
    assert result.patterns == ()


def test_the_fit_finds_the_soil_but_the_verdict_uses_the_site(tmp_path):
    write_campaign(tmp_path, true_levels_db(), end="[uncertainty]\nunknown_drift_db = 0")
    result = compare(tmp_path, scenario=site(0.5))
    assert result.verdict == "fail"
    assert result.soil_fit.resistivity_ohm_m == pytest.approx(300, rel=0.1)
    assert "outside that interval" in result.findings[0]
    assert result.patterns == ()


def test_the_fit_says_when_no_soil_explains_the_data(tmp_path):
    result = compare(write_campaign(tmp_path, true_levels_db() + np.array([0, 0, 15, -15, 15])))
    assert "more than the soil is amiss" in result.to_dict()["soil_fit"]["summary"]


def test_the_fit_says_when_it_cannot_tell(tmp_path):
    result = compare(write_campaign(tmp_path, true_levels_db()[:7, :2], FREQUENCIES_HZ[:7], DISTANCES_M[:2]))
    assert result.soil_fit.resistivity_ohm_m is None
    assert "cannot determine" in result.to_dict()["soil_fit"]["summary"]


@pytest.mark.parametrize(
    ("column", "change", "kind"),
    [
        (2, lambda levels: levels[:, 2] + 4, "offset"),
        (0, lambda levels: levels[:, 0] - 4, "offset"),
        (3, lambda levels: levels[:, 2] + 4, "rise"),
        (4, lambda levels: levels[:, 3] - 0.5, "flat"),
    ],
)
def test_patterns(tmp_path, column, change, kind):
    levels = true_levels_db()
    levels[:, column] = change(levels)
    patterns = compare(write_campaign(tmp_path, levels)).patterns
    assert [pattern.distance_m for pattern in patterns if pattern.kind == kind] == [DISTANCES_M[column]]


def test_without_a_site_the_papers_line_is_assumed_and_said(tmp_path):
    write_campaign(tmp_path, true_levels_db()[:2], FREQUENCIES_HZ[:2])
    manifest = tmp_path / "campaign.toml"
    manifest.write_text(manifest.read_text().replace('scenario = "site.toml"', ""))
    result = compare(tmp_path)
    assert result.site.scenario.line.length_m == 3000
    assert any(finding.startswith("No site was given") for finding in result.findings)


def test_rules_and_site_slope_against_a_known_law(tmp_path):
    direct = np.hypot(DISTANCES_M, 18)
    levels = np.tile(60 - 33 * np.log10(direct), (len(FREQUENCIES_HZ), 1))
    result = compare(write_campaign(tmp_path, levels))
    reviews = {review.name: review for review in result.reviews}
    assert list(result.site_slopes.values()) == pytest.approx([33])
    assert reviews["CISPR TR 18"].rms_db == pytest.approx(0, abs=1e-6)
    assert reviews["FCC 15.31(f)(3)"].points == 0  # The reference is 35 m from the conductor, beyond this rule's reach.
    assert reviews["CISPR TR 18, far"].understates_inward_db == pytest.approx(13 * np.log10(direct[4] / 100))


def test_a_rule_named_model_stays_in_the_findings(tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text('[[rules]]\nname = "Model"\ndistance = "horizontal"\nslopes = [{ db_per_decade = 90 }]\n')
    result = compare(write_campaign(tmp_path, true_levels_db()[:2], FREQUENCIES_HZ[:2]), rules=[rules])
    assert any("the worst is Model (rule)" in finding for finding in result.findings)


def test_a_range_of_soil_that_layers_cannot_use_is_said(tmp_path):
    write_campaign(tmp_path, true_levels_db()[:1], FREQUENCIES_HZ[:1], end="[uncertainty]\nsoil_range_ohm_m = [9, 99]")
    layers = "layers = [{ resistivity_ohm_m = 300, thickness_m = 5 }, { resistivity_ohm_m = 30 }]"
    (tmp_path / "site.toml").write_text((tmp_path / "site.toml").read_text().replace("resistivity_ohm_m = 300", layers))
    assert any("soil_range_ohm_m has no effect" in finding for finding in compare(tmp_path).findings)
