"""Plays every scenario in this folder. README.md says how to read one."""

from pathlib import Path

import pytest
import yaml

from tests.monitor.scenarios.player import Player

SCENARIOS = [
    pytest.param(steps, id=f"{file.stem}: {name}")
    for file in sorted(Path(__file__).parent.glob("*.yaml"))
    for name, steps in yaml.safe_load(file.read_text()).items()
]


@pytest.mark.parametrize("steps", SCENARIOS)
def test_scenario(steps, db, time_machine, mailoutbox):
    assert isinstance(steps[-1], dict), "A scenario ends with what it expects."
    player = Player(time_machine, mailoutbox)
    for number, step in enumerate(steps, 1):
        if isinstance(step, str):
            player.play(step)
        else:
            assert {name: player.look_at(name) for name in step} == step, f"Step {number}"
            player.check_that_the_parts_agree()
