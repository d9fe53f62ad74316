import subprocess
import sys

import pytest

from tests.deploy.shipped import DEPLOY


@pytest.fixture(scope="session")
def secrets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deploy") / "secrets"
    subprocess.run([sys.executable, DEPLOY / "make-secrets", folder], check=True)
    return folder
