"""Default credentials stay on loopback. Nothing here binds: `ports.bind` is replaced."""

import asyncio

import pytest
from typer.testing import CliRunner

from simvenue.ops.cli import app
from simvenue.ops.errors import UserError
from simvenue.ops.server import ports, process
from simvenue.ops.server.venue import running

EVERYWHERE = ("--host", "0.0.0.0")
NO_MEFF = "meff.markets = []\n"


class WouldBindError(Exception):
    pass


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Gives the refusal, or else the host of the first bind."""

    def bind(listener, host, port):
        raise WouldBindError(host)

    def serve(*arguments, **options):  # without the signal handlers and limits of a process
        asyncio.run(running(*arguments, **options).__aenter__())

    def run(config, *flags):
        (tmp_path / "c.toml").write_text(config)
        files = ["--data", str(tmp_path / "data"), "--config", str(tmp_path / "c.toml")]
        error = CliRunner().invoke(app, ["run", *files, *flags]).exception
        assert isinstance(error, UserError | WouldBindError), error
        assert not (tmp_path / "data").exists()
        return str(error)

    monkeypatch.setattr(ports, "bind", bind)
    monkeypatch.setattr(process, "serve", serve)
    return run


def test_the_refusal_names_the_users_and_the_ways_out(run):
    assert run("", *EVERYWHERE) == (
        "will not listen on 0.0.0.0, beyond loopback, with the default credentials of FIRM1, "
        "FIRM2, FIRM3, SLE01, SLE02 and 12 more; give them passwords or names of your own in "
        "`sessions`, `meff.traders` and `optiq.accesses`, or pass --allow-default-credentials"
    )


@pytest.mark.parametrize("host", ["0.0.0.0", "0", "::", "::0"])
def test_every_address_is_refused_unless_allowed(run, host):
    config = f'listen.host = "{host}"'
    assert run(config).startswith(f"will not listen on {host}, ")
    assert run(config, "--allow-default-credentials") == host


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2", "127.1", "::1", "localhost"])
def test_loopback_needs_no_flag_and_the_flag_beats_the_config(run, host):
    assert run('listen.host = "0.0.0.0"', "--host", host) == host


def test_an_empty_or_impossible_host(run):
    assert run("", "--host", "") == "--host is empty"
    assert run("", "--host", "a..b") == "cannot listen on 'a..b': it is not a host name"


@pytest.mark.parametrize(
    ("config", "users"),
    [
        (NO_MEFF + 'sessions = [{ name = "FIRM2" }, { name = "OURS" }]', "FIRM2"),
        (NO_MEFF + 'sessions = [{ name = "UTP01", protocol = "utp" }]', "UTP01"),
        (NO_MEFF + 'sessions = [{ name = "SLE01", protocol = "mmtp" }]', "SLE01"),
        (NO_MEFF + 'sessions = [{ name = "OURS", password = "test0001" }]', "OURS"),
        (NO_MEFF + 'sessions = [{ name = "OURS", password = "test.meff" }]', "OURS"),
        ("sessions = []", "T123351, T123352, T123353, T124351"),
    ],
)
def test_one_default_is_enough(run, config, users):
    refusal = run(config, *EVERYWHERE)
    assert f"credentials of {users};" in refusal
    assert "test" not in refusal


def test_credentials_of_one_s_own_pass(run):
    config = """
        sessions = [{ name = "FIRM1", password = "ours" }, { name = "OURS", protocol = "utp" }]
        meff.traders = [{ member = "T123", code = "351", password = "ours" }]
    """
    assert run(config, *EVERYWHERE) == "0.0.0.0"
