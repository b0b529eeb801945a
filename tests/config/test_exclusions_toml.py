"""Editing exclusions leaves the rest of `site.toml` as its owner wrote it."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from windgauge.cleaning.exclusions import Exclusion
from windgauge.config.exclusions_toml import edit_exclusions

ENTRY = '[[exclusions]]\nstart = 2022-01-01\nend = 2022-01-02\nwhy = """\n[[exclusions]]\n# a"""\n'
SCATTERED = f"# Mine\n{ENTRY}# About the data\n[data]\npaths = [ 'a' ]  # odd\n{ENTRY}# Last\n"
NEW = Exclusion(turbines=["T01"], start="2022-03-01", end="2022-03-02", why="Ice", keep=True)


@pytest.mark.parametrize(
    "text",
    [
        SCATTERED,
        "\ufeff" + SCATTERED.replace("\n", "\r\n"),
        "# Mine\nexclusions = []  # none yet\n[data]\n",
    ],
)
def test_adding_and_undoing_restores_every_byte(tmp_path, text):
    file = tmp_path / "site.toml"
    file.write_bytes(text.encode())
    edit_exclusions(file, add=[NEW], remove=[])
    entries = tomllib.loads(file.read_text("utf-8-sig"))["exclusions"]
    assert Exclusion(**entries[-1]) == NEW
    edit_exclusions(file, add=[], remove=[len(entries)])
    assert file.read_bytes() == text.encode()


def test_the_comments_around_a_removed_entry_stay(tmp_path):
    file = tmp_path / "site.toml"
    file.write_text(SCATTERED)
    edit_exclusions(file, add=[], remove=[1])
    assert file.read_text() == SCATTERED.replace(ENTRY, "", 1)


@given(st.text(min_size=1).filter(str.strip))
def test_any_reason_reads_back_as_it_was_given(tmp_path_factory, why):
    file = tmp_path_factory.mktemp("toml") / "site.toml"
    file.write_text("[data]")
    edit_exclusions(file, add=[NEW.model_copy(update={"why": why})], remove=[])
    assert tomllib.loads(file.read_bytes().decode())["exclusions"][0]["why"] == why
