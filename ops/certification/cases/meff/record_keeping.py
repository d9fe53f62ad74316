"""What is checked of the record-keeping fields."""

from msgspec.structs import asdict

from simvenue.actors.trading_unit.derivatives.client_data import omission
from simvenue.codecs.contracts import ClientData
from simvenue.ops.certification.trial import Trial


def require_complete(trial: Trial, data: ClientData | None) -> None:
    """The unit has held it against the member's profile. The guide also wants it whole."""
    data = data or ClientData()
    given = [[name, str(value)] for name, value in asdict(data).items() if value]
    trial.result.exhibits["Record-keeping fields"] = [["Field", "Value"], *given]
    if lacking := omission(data):
        trial.fail("complete record-keeping fields", lacking)
