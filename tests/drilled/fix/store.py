"""What the member remembers when it is killed."""

import json


class Store(dict):
    """Values by key. Each commit is one line of a file, so a kill leaves all of it or none."""

    def __init__(self, folder):
        self.file = (folder / "store.jsonl").open("ab+", buffering=0)
        self.file.seek(0)
        whole, newline, _torn = self.file.read().rpartition(b"\n")
        self.file.truncate(len(whole + newline))
        for line in whole.splitlines():
            self.update(json.loads(line))
        self.changes = {}

    def __setitem__(self, key, value):
        super().__setitem__(key, value)
        self.changes[key] = value

    def under(self, prefix):
        return {key: value for key, value in self.items() if key.startswith(prefix)}

    def commit(self):
        if self.changes:
            self.file.write(json.dumps(self.changes).encode() + b"\n")
            self.changes = {}


class Stored:
    """An attribute that is a number in its owner's store, and starts at 1."""

    def __set_name__(self, owner, name):
        self.name = name

    def __get__(self, instance, owner):
        return instance.store.get(self.name, 1)

    def __set__(self, instance, value):
        instance.store[self.name] = value
