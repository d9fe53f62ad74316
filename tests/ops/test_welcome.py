"""The words on starting fit one screen."""

from dataclasses import replace

from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.server.venue import RunningVenue
from simvenue.ops.server.welcome import welcome


def lines_for(config, folder, notes=()):
    endpoints = {}
    for port, listener in enumerate(config.venue.listeners.values(), 20_000):
        endpoints.setdefault(listener.endpoint, []).append(port)
    running = RunningVenue(endpoints, "http://127.0.0.1:8480", True, None, notes)
    return welcome(config, DataFolder(folder), running).replace(str(folder), "DATA").splitlines()


def test_the_default_config_is_shown_whole(tmp_path):
    lines = lines_for(load_config(), tmp_path)
    assert len(lines) <= 24
    for word in ("CLIENT3", "FIRM3", "UTP02", "BUREAU1", "meff-md/MD", "T124351", "access 102"):
        assert any(word in line for line in lines)


def test_a_large_config_is_shown_in_part(tmp_path):
    protocols = ["mmtp", "fix", "utp"] * 150
    sessions = (f'{{ name = "S{n}", protocol = "{each}" }}' for n, each in enumerate(protocols))
    traders = (f'{{ member = "T123", code = "{n}", password = "x" }}' for n in range(100, 150))
    (tmp_path / "c.toml").write_text(
        f"sessions = [{', '.join(sessions)}]\nmeff.traders = [{', '.join(traders)}]"
    )
    config = replace(load_config(tmp_path / "c.toml"), notes=("a row is skipped " * 50,))
    notes = tuple(f"note {n}" for n in range(100))
    lines = lines_for(config, tmp_path, notes)
    assert len(lines) == 24
    assert max(map(len, lines)) <= 120
    titles = {line[:15].strip() for line in lines}
    assert titles >= {"FIX", "UTP Direct", "MMTP", "meff-fix/M3", "Console"}
    assert any("800 sessions in all: `ctl sessions` lists them" in line for line in lines)
    assert lines[-1].endswith("DATA/start-notes.txt has 101 notes in full")
    assert (tmp_path / "start-notes.txt").read_text().splitlines() == [*notes, *config.notes]


def test_each_standard_port_is_shown_first(tmp_path):
    own = 'more_sessions = [{ name = "OWN", protocol = "standard-fix", port = 5002 }]'
    (tmp_path / "c.toml").write_text(own)
    lines = lines_for(load_config(tmp_path / "c.toml"), tmp_path)
    assert "CLIENT1" in lines[2]
    assert any("OWN" in line for line in lines[3:6])
