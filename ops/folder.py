"""The files in a data folder, and how files are written."""

import json
import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec

from simvenue.ops.errors import UserError
from simvenue.store.files import PRIVATE_FILE, make_private

Endpoints = dict[str, list[int]]


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @property
    def journal(self) -> Path:
        return self.path / "journal"

    @property
    def token_file(self) -> Path:
        return self.path / "admin.token"

    @property
    def url_file(self) -> Path:
        return self.path / "admin.url"

    @property
    def certificate_file(self) -> Path:
        return self.path / "admin.crt"

    @property
    def endpoints_file(self) -> Path:
        return self.path / "endpoints.json"

    @property
    def ports_file(self) -> Path:
        return self.path / "ports.json"

    @property
    def layouts_file(self) -> Path:
        return self.path / "layouts.toml"

    @property
    def wire_file(self) -> Path:
        return self.path / "wire.json"

    @property
    def flow_halts(self) -> Path:
        return self.path / "flow-halts"

    @property
    def certifications(self) -> Path:
        return self.path / "certifications"

    @property
    def last_run_file(self) -> Path:
        return self.path / "last-run.json"

    def make_private(self) -> None:
        """What holds members' messages, apart from the journal, which sees to itself."""
        if self.certifications.is_dir():
            make_private(self.certifications)

    def keep_layouts(self, overrides: str) -> None:
        """So that `simvenue log` reads the wire as the venue does, without the config."""
        if overrides:
            replace_file(self.layouts_file, overrides)
        else:
            self.layouts_file.unlink(missing_ok=True)

    def kept_layouts(self) -> Path | None:
        return self.layouts_file if self.layouts_file.exists() else None

    def keep_wire(self, documents: Mapping[str, bytes]) -> None:
        """What else the config says of the wire, each as a JSON document."""
        if documents:
            whole = {name: msgspec.Raw(each) for name, each in documents.items()}
            replace_file(self.wire_file, msgspec.json.encode(whole).decode())
        else:
            self.wire_file.unlink(missing_ok=True)

    def kept_wire(self) -> dict[str, bytes]:
        if not self.wire_file.exists():
            return {}
        try:
            whole = msgspec.json.decode(self.wire_file.read_bytes(), type=dict[str, msgspec.Raw])
        except msgspec.DecodeError as error:
            cause = f"{error}; the venue's next start writes it anew"
            raise UserError(f"{self.wire_file} is unreadable: {cause}") from None
        return {name: bytes(each) for name, each in whole.items()}

    def token(self) -> str:
        """Made on the first start, and kept."""
        if self.token_file.exists() and (token := self.token_file.read_text("latin-1").strip()):
            self.token_file.chmod(PRIVATE_FILE)
            return token
        token = secrets.token_urlsafe(32)
        replace_file(self.token_file, token, mode=PRIVATE_FILE)
        return token

    def kept_ports(self) -> dict[str, int]:
        if not self.ports_file.exists():
            return {}
        try:
            return msgspec.json.decode(self.ports_file.read_bytes(), type=dict[str, int])
        except msgspec.DecodeError as error:
            cause = f"{error}; delete it to take new ports"
            raise UserError(f"{self.ports_file} is unreadable: {cause}") from None

    def keep_ports(self, ports: dict[str, int]) -> None:
        replace_file(self.ports_file, json.dumps(ports))

    def publish(self, endpoints: Endpoints, url: str, certificate: str = "") -> None:
        if certificate:
            replace_file(self.certificate_file, certificate)
        replace_file(self.url_file, url)
        replace_file(self.endpoints_file, json.dumps(endpoints, indent=2) + "\n")

    def endpoints(self) -> Endpoints:
        return msgspec.json.decode(self.endpoints_file.read_bytes(), type=Endpoints)

    def withdraw(self) -> None:
        self.endpoints_file.unlink(missing_ok=True)
        self.url_file.unlink(missing_ok=True)
        self.certificate_file.unlink(missing_ok=True)


def write_for_user(path: Path, text: str) -> None:
    """To a path that the user named, so a failure is theirs to put right."""
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def replace_file(path: Path, text: str, mode: int = 0o644) -> None:
    """A reader sees the old file or the new one, never a part."""
    draft = path.with_name(path.name + ".new")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(text.encode())
    draft.replace(path)
