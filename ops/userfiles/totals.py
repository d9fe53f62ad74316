"""The rows that a spreadsheet or its author adds to sum or count the others."""

import re
import unicodedata
from collections.abc import Sequence

from simvenue.ops.userfiles.numbers import readings

# In English, French, Spanish, Portuguese, Italian, Dutch, German and the Nordic languages.
_TOTAL = re.compile(
    r"\b((sub|grand|sous|eind)?(tota(l|ls|le|li|les|ux|al|len|is|lt))"
    r"|(zwischen|gesamt|end)?summe|(gesamt|teil)?ergebnis|(ins)?gesamt|delsum)\b"
)
# In capitals these are symbols too, such as ALL and SUM.
_OTHER_SUMMARY = re.compile(
    r"\b(sum|suma|summa|somme|somma|soma|som|all|count|nombre|nb|cuenta|recuento|conteggio|aantal"
    r"|anzahl|average|mean|moyenne|promedio|media|mittelwert|gemiddelde|min|max)\b"
)
_FIGURE = re.compile(r"[0-9][0-9.,]* [^\W\d]+")  # such as "12 desks"


def names_a_total(text: str) -> bool:
    if text.startswith(("'", '="')):  # kept as text, so it is meant as a name
        return False
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    is_label = len(plain.split()) < 4 and not text.isupper()
    return bool(_TOTAL.search(plain) or (is_label and _OTHER_SUMMARY.search(plain)))


def is_total(filled: Sequence[str]) -> bool:
    """Whether the cells are such a word, and nothing else but figures."""
    words = [cell for cell in filled if not readings(cell.strip("$€£% "))]
    words = [cell for cell in words if not _FIGURE.fullmatch(cell) or names_a_total(cell)]
    return bool(words) and all(map(names_a_total, words))
