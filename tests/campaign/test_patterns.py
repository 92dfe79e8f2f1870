"""`files`: many readings in one entry."""

import pytest

import linefield
from linefield import InputError
from linefield.campaign.entries.patterns import NamePattern, keys_of
from support.folders import by_file, export, factor, folder_of

PATTERN = 'readings = [{ files = "MP*_{distance_m}m_{axis}_{state}*.dat" }]\n'
FILES = {"MP1_30m_X_ein_BandB.dat": 60, "MP2_100m_X_ein_BandB.DAT": 50, "MP2_100m_X_aus_BandB.dat": 10}
LIMIT = {"file": "limit.csv", "distance_m": 30, "axes": "x"}


def with_a_limit(folder):
    (folder / "limit.csv").write_text("Frequency (kHz),Limit (dBuA/m)\n150,60\n2000,60\n")
    return linefield.assess(folder, limit=LIMIT)


@pytest.mark.parametrize(
    ("pattern", "name", "keys"),
    [
        ("MP*_{distance_m}m_{axis}.dat", "mp3_100m_Hz.DAT", {"distance_m": 100, "axis": "z"}),
        ("*{distance_m}m*", "MP3-100m.dat", {"distance_m": 100}),
        ("*{distance_m}m*", "MP3_-100m.dat", {"distance_m": -100}),
        ("*{distance_m}m*", "MP3_7,5m.dat", {"distance_m": 7.5}),
        ("*{distance_m}m*", "MP3_7p5m.dat", {"distance_m": 7.5}),
        ("**/{side}_{state}*", "a/b/L_AUS2.dat", {"side": "left", "state": "off"}),
        ("{axis}.dat", "la\u0308ngs.dat", {"axis": "y"}),
        ("*_{state}*", "MP1_Ausgang.dat", None),
        ("*.dat", "old/a.dat", None),
        ("{time}_{antenna}_run{repeat}.csv", "1015_Stab_run2.csv", {"time": "10:15", "antenna": "rod", "repeat": "2"}),
    ],
)
def test_fields_become_keys(pattern, name, keys):
    found = NamePattern(pattern).match(name)
    if keys is None:
        assert found is None
    else:
        assert keys_of(found) == keys


@pytest.mark.parametrize(
    ("pattern", "name", "message"),
    [
        ("*{distance_m}m*", "Kabel10m_100m.dat", "may be '10' or '100'"),
        ("{distance_m}m.dat", "1.200m.dat", "fraction or thousands"),
        ("{distance}m.dat", "30m.dat", "did you mean 'distance_m'"),
        ("{distance_m}m.csv", "30m.dat", "no file has such a name"),
    ],
)
def test_a_name_that_is_not_certain_is_refused(tmp_path, pattern, name, message):
    with pytest.raises(InputError, match=message):
        linefield.reduce(folder_of(tmp_path, {name: 40}, f'readings = [{{ files = "{pattern}", axis = "x" }}]'))


@pytest.mark.parametrize(("pattern", "missing"), [("MP1_{axis}.dat", "distance_m"), ("*.dat", "distance_m and axis")])
def test_only_the_keys_that_are_missing_are_asked_for(tmp_path, pattern, missing):
    with pytest.raises(InputError, match=f": {missing} must be filled in"):
        linefield.reduce(folder_of(tmp_path, {"MP1_X.dat": 40}, f'readings = [{{ files = "{pattern}" }}]'))


def test_a_pattern_gives_each_file_its_keys(tmp_path):
    found = by_file(folder_of(tmp_path, FILES, PATTERN), "distance_m", "axis", "state", "level")
    assert list(found.values()) == [(30, "x", "on", 30), (100, "x", "on", 20), (100, "x", "off", -20)]
    assert with_a_limit(tmp_path).verdict == "pass"


def test_a_monitor_is_named_by_the_fields_of_its_reading(tmp_path):
    toml = 'readings = [{ files = "MP{position}_*{distance_m}m.dat", axis = "x", monitor = "mon{position}.dat" }]'
    folder_of(tmp_path, {"MP1_30m.dat": 60, "MP2_100m.dat": 54, "Mon1.DAT": 50, "Mon2.DAT": 54}, toml)
    profile = linefield.reduce(tmp_path)
    assert profile.attenuation_db[:, 1] == pytest.approx(10)
    assert not profile.doubts


@pytest.mark.parametrize("name", ["MP3 200m X ein.dat", "again/MP1_30m_X_ein.dat", "TRACE7.csv"])
@pytest.mark.parametrize("is_cut", [False, True])
def test_a_file_that_no_entry_matches_blocks_a_pass_until_it_is_ignored(tmp_path, name, is_cut):
    folder_of(tmp_path, FILES | {name: 120}, PATTERN)
    if is_cut:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace("Values;3", "Values;9"))
    result = with_a_limit(tmp_path)
    assert result.verdict == "inconclusive"
    assert name in result.notes[0]
    folder_of(tmp_path, {}, f'ignore = ["{name.split("/")[0]}"]\n' + PATTERN)
    assert with_a_limit(tmp_path).verdict == "pass"


def test_notes_tables_and_our_own_outputs_block_no_pass(tmp_path, cli, without_rendering):
    folder_of(tmp_path, FILES, PATTERN)
    (tmp_path / "notes.txt").write_text("It rained at 10:15.\n")
    (tmp_path / "._MP1_30m_X_ein.dat").write_bytes(b"\0\5\26\7")
    factor(tmp_path / "spare.csv")
    assert cli("reduce", ".", "--csv", "profile.csv", "--readings", "as-read.csv").status == 0
    linefield.write_report(with_a_limit(tmp_path), tmp_path / "report")
    assert with_a_limit(tmp_path).verdict == "pass"
    assert "was not used" in " ".join(linefield.reduce(tmp_path).notes)


@pytest.mark.parametrize("word", ["links", "Stab", "h10m", "Monitor"])
def test_a_word_that_a_star_swallowed_is_a_doubt(tmp_path, word):
    folder_of(tmp_path, FILES | {f"MP1_30m_X_ein_{word}.dat": 60}, PATTERN)
    assert [word in doubt for doubt in linefield.reduce(tmp_path).doubts] == [True]


def test_an_entry_of_its_own_takes_a_file_from_a_pattern_and_two_patterns_must_agree(tmp_path):
    own = '{ file = "MP2_100m_X_ein_BandB.DAT", distance_m = 90, axis = "x" }, '
    folder_of(tmp_path, FILES, PATTERN.replace("[", "[" + own))
    assert sorted(by_file(tmp_path, "distance_m").values()) == [(30,), (90,), (100,)]
    folder_of(tmp_path, {}, PATTERN.replace("[", '[{ files = "MP2*.dat", distance_m = 90, axis = "x" }, '))
    with pytest.raises(InputError, match=r"also fits readings\[1\]"):
        linefield.reduce(tmp_path)


def test_a_campaign_that_lists_its_files_answers_for_no_others(tmp_path):
    folder_of(tmp_path, FILES, 'readings = [{ file = "MP1_30m_X_ein_BandB.dat", distance_m = 30, axis = "x" }]')
    export(tmp_path / "of another campaign.dat", 120)
    assert with_a_limit(tmp_path).verdict == "pass"


@pytest.mark.parametrize(
    "name", ["MP1_30m_X_ein_2.trc", "TRACE7", "~copy.dat", "a/b/c/d/e/f/g/MP1.dat", "report/x.dat", "figure-1.csv"]
)
def test_no_suffix_and_no_folder_hides_an_export(tmp_path, name):
    folder_of(tmp_path, FILES | {name: 120}, PATTERN)
    (tmp_path / "report").mkdir(exist_ok=True)
    (tmp_path / "report" / "results.json").write_text("{}")
    (tmp_path / "MP1_30m_X_ein_BandB.dfl").write_bytes(bytes(range(32)) * 9)
    assert [name in doubt for doubt in linefield.reduce(tmp_path).doubts] == [True]


def test_a_linked_folder_a_twin_in_case_and_levels_in_bare_decibels_are_seen(tmp_path):
    folder = folder_of(tmp_path / "campaign", FILES, PATTERN)
    export(tmp_path / "elsewhere" / "a.dat")
    (folder / "link").symlink_to(tmp_path / "elsewhere")
    (folder / "circle").symlink_to(folder)
    factor(folder / "MP2 30m.csv", 90, "dB", title="Level")
    assert [doubt.split(" may ")[0] for doubt in linefield.reduce(folder).doubts] == ["MP2 30m.csv", "link/a.dat"]
    export(folder / "mp1_30m_x_ein_bandb.dat")
    with pytest.raises(InputError, match="differs only in case"):
        linefield.reduce(folder)


def test_a_reading_that_serves_as_a_monitor_is_still_judged(tmp_path):
    toml = 'readings = [{ files = "MP*_{distance_m}m.dat", axis = "x", monitor = "MP2_30m.dat" }]'
    assert with_a_limit(folder_of(tmp_path, {"MP1_30m.dat": 40, "MP2_30m.dat": 120}, toml)).verdict == "fail"


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("MP1_300m_X_ein.dat", "distance_m = 300"),
        ("MP1_30m_Z_ein.dat", "axis = z"),
        ("MP1_30m_X_aus.dat", "state = off"),
        ("MP1_30m_X_overload.dat", "'overload'"),
        ("MP1_30m_X_Att20.dat", "'att 20'"),
    ],
)
def test_a_name_that_contradicts_its_patterns_keys_is_a_doubt_until_it_is_listed(tmp_path, name, said):
    keys = 'distance_m = 30, axis = "x", state = "on"'
    folder_of(tmp_path, {"MP1_30m_X_ein.dat": 40, name: 40}, f'readings = [{{ files = "MP1_*.dat", {keys} }}]')
    assert [said in doubt for doubt in linefield.reduce(tmp_path).doubts] == [True]
    folder_of(tmp_path, {}, f'readings = [{{ files = "MP1_*.dat", {keys} }}, {{ file = "{name}", {keys} }}]')
    assert not linefield.reduce(tmp_path).doubts


def test_a_log_that_is_not_named_is_a_doubt(tmp_path):
    folder_of(tmp_path, FILES, PATTERN)
    (tmp_path / "Protokoll.csv").write_text("Messpunkt;Abstand soll (m);Abstand ist (m)\nMP1;30;90\n")
    assert "looks like a field log" in linefield.reduce(tmp_path).doubts[0]
