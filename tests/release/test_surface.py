"""Programs keep working: every released name, argument, flag and JSON key is still there."""

import json
from functools import cache

import pytest

from tests.release import surface
from tests.release.surface import FROZEN, flags, parameters

RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(FROZEN.glob("*.json"))}
# These hold words, an estimate, or an enclosure whose last figures depend on the precision. Only keys are promised.
_FREE_VALUES = {"notes", "meaning", "detail", "enclosures", "lower", "upper", "generator"}
_FREE_VALUES |= {"note", "doubts", "patterns", "next_steps", "text", "saddlepoint_error"}
# Every release is compared with the same present objects, and the releases have commands in common.
owners, json_output = cache(surface.owners), cache(surface.json_output)


@pytest.mark.parametrize("release", RELEASES)
def test_members_and_their_signatures(release):
    present = owners()
    for owner, members in RELEASES[release]["members"].items():
        for name, before in members.items():
            now = parameters(getattr(present[owner], name))
            if before is not None:
                _assert_accepts_the_same_calls(before, now, f"{owner}.{name}")


def _assert_accepts_the_same_calls(before, now, where):
    positional = [parameter for parameter in before if parameter[1].startswith("POSITIONAL")]
    assert [name for name, *_ in now[: len(positional)]] == [name for name, *_ in positional], where
    old, new = ({name: (kind, default) for name, kind, default in side} for side in (before, now))
    for name, (kind, default) in old.items():
        assert new[name][0] == kind and default in (None, new[name][1]), (where, name)
    assert all(default or kind.startswith("VAR") for name, (kind, default) in new.items() if name not in old), where


@pytest.mark.parametrize("release", RELEASES)
def test_flags(release):
    present = flags()
    for command, options in RELEASES[release]["flags"].items():
        for spelling, (is_flag, choices) in options.items():
            assert present[command][spelling][0] == is_flag, (command, spelling)
            assert set(choices) <= set(present[command][spelling][1]), (command, spelling)


@pytest.mark.parametrize(("release", "command"), [(r, command) for r in RELEASES for command in RELEASES[r]["json"]])
def test_json_keys_and_values(release, command):
    before, now = RELEASES[release]["json"][command], json_output(command)
    if command == "eval --list":
        assert {q["quantity"]: q["inputs"] for q in before["quantities"]}.items() <= {
            q["quantity"]: q["inputs"] for q in now["quantities"]
        }.items()
    else:  # Figure 3 is frozen with very few draws, so only its keys mean anything
        _assert_holds(before, now, command, same_values=not command.startswith("paper figure"))


def _assert_holds(before, now, path, same_values):
    if isinstance(before, dict):
        for key, value in before.items():
            assert key in now, f"{path}: {key}"
            _assert_holds(value, now[key], f"{path}: {key}", same_values and key not in _FREE_VALUES)
    elif isinstance(before, list):
        assert isinstance(now, list) and (len(now) == len(before) or not same_values), path
        for index, (old, new) in enumerate(zip(before, now, strict=False)):
            _assert_holds(old, new, f"{path}[{index}]", same_values)
    elif same_values:
        assert now == before, path
