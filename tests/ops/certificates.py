"""Certificates made for one test, as files."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

NAME = "venue.test"
PEM = serialization.Encoding.PEM


class Certificate:
    """Self-signed unless it has an issuer. It is valid for the 30 days up to its expiry."""

    def __init__(self, folder, name=NAME, *, issuer=None, days_left=20, key=None, passphrase=b""):
        self.key = key or ec.generate_private_key(ec.SECP256R1())
        self.subject = x509.Name.from_rfc4514_string(f"CN={name}")
        self.expiry = datetime.now(UTC).replace(microsecond=0) + timedelta(days=days_left)
        signer = issuer or self
        made = (
            x509.CertificateBuilder(signer.subject, self.subject, self.key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(self.expiry - timedelta(days=30))
            .not_valid_after(self.expiry)
            .add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
            .add_extension(x509.BasicConstraints(not issuer, None), critical=True)
            .sign(signer.key, hashes.SHA256())
        )
        lock = serialization.NoEncryption()
        lock = serialization.BestAvailableEncryption(passphrase) if passphrase else lock
        self.file, self.key_file = folder / f"{name}.crt", folder / f"{name}.key"
        self.file.write_bytes(made.public_bytes(PEM))
        self.key_file.write_bytes(
            self.key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, lock)
        )
