"""How an order keeps its memo across a cancel or a replace that repeats only some of it."""

from simvenue.codecs.market import Memo

MAX_MERGED_CHARACTERS = 4096


def merged_memo(kept: Memo, given: Memo) -> Memo:
    """The first entry is the request's, unless that is empty.

    Each other entry is `name=text`, and takes the place of the order's entry of that name. If they
    come to too much, the order's oldest entries go.
    """
    if not kept or not given:
        return kept or given
    entries = {entry.partition("=")[0]: entry for entry in kept[1:]}
    for entry in given[1:]:
        name = entry.partition("=")[0]
        entries.pop(name, None)
        entries[name] = entry
    size = sum(map(len, entries.values()))
    while size > MAX_MERGED_CHARACTERS:
        size -= len(entries.pop(next(iter(entries))))
    return given[0] or kept[0], *entries.values()
