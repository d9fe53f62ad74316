"""The reader of pages, held against LMDB itself."""

import random

import lmdb
import pytest

from simvenue.store.pages import Tree


@pytest.mark.parametrize("version", [0, 1])
def test_it_finds_what_lmdb_stored(tmp_path, version):
    chance = random.Random(version)
    sizes = (0, 1, 300, 2100, 4080, 4081, 20000)
    stored = {
        chance.randbytes(chance.randint(3, 200)): chance.randbytes(chance.choice(sizes))
        for _ in range(1500)
    }
    with lmdb.open(str(tmp_path), map_size=2**26, lib_version=version, sync=False) as env:
        with env.begin(write=True) as transaction:
            transaction.cursor().putmulti(stored.items())
        assert env.stat()["depth"] > 2
    between = sorted(key for key in stored if b"g" <= key < b"t")
    with (tmp_path / "data.mdb").open("rb") as file:
        tree = Tree(file.fileno())
        assert {key: tree.get(key) for key in stored} == stored
        assert tree.get(b"absent") is None
        assert list(tree.keys(b"g", b"t")) == between
        assert tree.last_key(b"g", b"t") == between[-1]
