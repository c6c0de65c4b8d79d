import random

import pytest

from tests.sessions.formats.mutations import is_read, mutate, seeds

SEEDS = seeds()


@pytest.mark.parametrize("name", SEEDS)
def test_damage_gives_a_result_or_one_message(name, tmp_path, capfd):
    read, valid = SEEDS[name]
    path, chance = tmp_path / "file", random.Random(name)
    assert all(is_read(read, x.encode() if isinstance(x, str) else x, path) for x in valid)
    outcomes = {is_read(read, mutate(chance.choice(valid), chance), path) for _ in range(150)}
    assert outcomes == {True, False}
    assert capfd.readouterr() == ("", "")
