"""How the venue's own tools come to trust its certificate."""

import ssl


def pinned_to(certificate: str) -> ssl.SSLContext:
    """Trusts this certificate and no authority, so the names in it do not matter."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(cadata=certificate)
    return context
