from simvenue.actors.runtime.post import Mailbox, Post
from simvenue.actors.signals import Wake
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer


class Inbox(list):
    tell = list.append


def test_an_incarnation_that_was_killed_before_its_launch_takes_no_messages(tmp_path):
    """A logon that went to it would never be answered, nor its connection closed."""
    with Journal(tmp_path / "journal") as journal:
        writer = Writer(journal, release=print, committed=print, failed=print)
        post = Post(writer, print, print)
        post.kill("FIRM1", 2)
        for epoch, alive in [(2, False), (3, True)]:
            mailbox = Mailbox("FIRM1", epoch)
            mailbox.ref = Inbox()
            post.attach(mailbox)
            assert (post.tell("FIRM1", Wake()), len(mailbox.ref)) == (alive, alive)
            assert mailbox.killed != alive
        writer.close()
