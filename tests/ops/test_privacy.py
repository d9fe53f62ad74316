"""No other user of the machine can read the journal or a copy of it."""

import stat
import subprocess

from tests.rig.venue import SIMVENUE

WITHOUT_UMASK = ["sh", "-c", 'umask 0; exec "$0" "$@"', SIMVENUE]


def open_to_others(folder):
    modes = {path: stat.S_IMODE(path.stat().st_mode) for path in (folder, *folder.rglob("*"))}
    return {str(path.relative_to(folder)): mode for path, mode in modes.items() if mode & 0o077}


def test_a_folder_its_backup_and_its_fork_are_private_whatever_the_umask(start_venue, tmp_path):
    venue = start_venue(launcher=WITHOUT_UMASK)
    public = open_to_others(venue.data)
    assert public.keys() <= {
        ".",
        "endpoints.json",
        "admin.url",
        "ports.json",
        "last-run.json",
        "wire.json",
    }
    assert (public["."], public["endpoints.json"], public["admin.url"]) == (0o755, 0o644, 0o644)

    venue.sigkill()
    (venue.data / "certifications").mkdir()
    (venue.data / "certifications/1.json").write_text("a run")
    for path in venue.data.rglob("*"):
        path.chmod(0o755 if path.is_dir() else 0o644)
    for command in (["backup"], ["replay", "--into"]):
        copy = tmp_path / command[0]
        subprocess.run([*WITHOUT_UMASK, *command, copy, "--data", venue.data], check=True)
        assert open_to_others(copy) == {}
    venue.launcher = ()
    assert open_to_others(venue.start().data).keys() <= public.keys()
