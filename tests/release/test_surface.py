"""Whatever a release offered is still offered. Additions pass."""

import inspect
import tomllib

import pytest

from tests.on_request import on_request
from tests.release import archive, surface
from tests.release.releases import FORMAT_4, RELEASES
from windgauge import api, demo

API_OPTIONS = [
    pytest.param(name, options, id=f"{release.commit}-{name}")
    for release in RELEASES
    for name, options in release.surface["api_options"].items()
]
OBSERVATIONS = """time,station,irradiance_w_m2,temperature_c
2022-05-01T10:00:00Z,north,400,12
2022-05-01T11:00:00Z,north,450,13
2022-05-01T12:00:00Z,north,470,14
"""
STATIONS = "station,latitude,longitude\nnorth,53.1,6.6\n"
# The other required arguments are data.
REQUIRED_VALUES = {
    "k": 1,
    "upgraded": ["T01"],
    "start": "2022-04-01",
    "upstream": "T01",
    "downstream": "T02",
}


def assert_kept(release, section, today):
    broken = surface.breaks(release.surface[section], today)
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize("section", surface.DECLARED)
def test_what_the_code_declares_is_kept(release, section):
    assert_kept(release, section, surface.DECLARED[section]())


@pytest.fixture(scope="module")
def printed_keys(run, home, release):
    return surface.printed_keys(run, home, release.surface["commands"])


def test_commands_print_their_released_keys(release, printed_keys):
    assert_kept(release, "printed_keys", printed_keys)


@on_request
def test_demo_and_up_print_their_released_keys(tmp_path):
    printed = surface.slowly_printed_keys(tmp_path)
    for release in RELEASES:
        assert_kept(release, "slowly_printed_keys", printed)


@pytest.mark.usefixtures("printed_keys")
def test_a_new_site_has_the_documented_tables(run, release):
    assert_kept(release, "new_tables", surface.tables(run, surface.NEW_SITE))


def test_a_released_site_keeps_the_documented_tables(run, release):
    assert_kept(release, "kept_tables", surface.tables(run, archive.SITE))


def test_the_demo_files_exist():
    assert demo.SCADA.is_file()
    assert demo.TURBINES.is_file()


def failure_without_data(function, absent_file, **options):
    """Options are checked first, so a call whose options are good fails on the absent file."""
    required = {
        name: REQUIRED_VALUES.get(name, absent_file)
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD
    }
    with pytest.raises((api.InputError, OSError, TypeError)) as failure:
        function(**required, **options)
    return repr(failure.value)


@pytest.mark.parametrize(("name", "options"), API_OPTIONS)
def test_functions_take_their_released_options(name, options, tmp_path):
    function = getattr(api, name)
    absent_file = tmp_path / "absent.csv"
    plain_failure = failure_without_data(function, absent_file)
    assert failure_without_data(function, absent_file, never_released=1) != plain_failure
    assert failure_without_data(function, absent_file, **options) == plain_failure


@pytest.mark.parametrize(("name", "options"), API_OPTIONS)
def test_options_that_became_parameters_keep_their_defaults(name, options):
    parameters = inspect.signature(getattr(api, name)).parameters
    for option, released_default in options.items():
        if option not in parameters:
            continue
        default = parameters[option].default
        if released_default in ([], {}):
            assert not default, option  # a signature spells an empty list as () or None
        else:
            assert default == released_default, option


def keys_set_in(table, path=""):
    for key, value in table.items():
        yield path + key
        if isinstance(value, dict):
            yield from keys_set_in(value, f"{path}{key}.")
        if isinstance(value, list) and isinstance(value[0], dict):
            yield from keys_set_in(value[0], f"{path}{key}[].")


def settings_of(release):
    """Its example sites' `site.toml`, by the site's name."""
    files = sorted(release.workspace.parent.glob("*_site.toml"))
    return {file.stem: file.read_text(encoding="utf-8") for file in files}


def test_the_settings_files_set_every_released_key():
    """A release's files need only set the keys that it added."""
    keys = set()
    for release in RELEASES:
        for settings in settings_of(release).values():
            keys.update(keys_set_in(tomllib.loads(settings)))
        assert set(release.surface["settings_keys"]) - keys == set()


def write_site(home, name, settings):
    folder = home / "sites" / name
    folder.mkdir()
    (folder / "site.toml").write_text(settings, encoding="utf-8")
    (folder / "observations.csv").write_text(OBSERVATIONS)
    (folder / "stations.csv").write_text(STATIONS)


def test_a_site_takes_every_released_key(run, home, release):
    for name, settings in settings_of(release).items():
        write_site(home, name, settings)
        assert run("ingest", name)["rows_total"] == (3 if name == "station_site" else 24), name


def test_an_unknown_key_is_refused_so_a_lost_one_would_be(run, home):
    settings = settings_of(FORMAT_4)["turbine_site"]
    write_site(home, "misspelt", settings.replace("northing =", "never_released ="))
    with pytest.raises(AssertionError, match="never_released"):
        run("ingest", "misspelt")


def test_additions_pass_and_losses_and_new_demands_do_not():
    released = {"plan": ["--keep takes a value", "requires --upgraded"]}
    grown = {"plan": ["--keep takes a value", "--new is a flag"], "check": ["requires argument 1"]}
    assert surface.breaks(released, grown) == []
    assert surface.breaks(released, {}) == ["plan is gone"]
    assert surface.breaks(released, {"plan": ["requires --new"]}) == [
        "plan lost: --keep takes a value",
        "plan now requires --new",
    ]
