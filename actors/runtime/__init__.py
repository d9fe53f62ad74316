"""The shells around the cores: pykka threads, sockets, the wall clock and the journal."""
