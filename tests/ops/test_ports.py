from simvenue.ops.server import ports


def test_a_free_port_is_not_given_out_again_while_its_venue_is_down():
    taken = []
    for _ in range(1000):  # by chance alone, two of so many would be the same
        with ports.bind("a listener", "127.0.0.1", None) as listener:
            taken.append(listener.getsockname()[1])
    assert len(set(taken)) == len(taken)
