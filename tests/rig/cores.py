"""A supervisor, a unit and some sessions with their members, stepped in turn on one thread."""

from collections import defaultdict

from simvenue.actors.driver import Driver
from simvenue.actors.effects import Close, Write
from simvenue.actors.factory import STATE_TYPES, make_core
from simvenue.actors.history import History
from simvenue.actors.signals import Closed, Connected, Drained, Read
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.ops.members import member_of
from simvenue.ops.members.reports import Kind

START_NS = 1_894_010_400 * 10**9  # a Monday morning


class Cores:
    """It is its own journal. `records` has every step's record, and `writes` every Write."""

    def __init__(self, venue, *sessions):
        self.venue, self.now_ns = venue, START_NS
        self.records, self.writes, self.inputs = [], [], defaultdict(list)
        self.unit = venue.units_of(venue.sessions[sessions[0]])[0]
        files = [venue.sessions[each].persist_file for each in sessions]
        self.drivers = {}
        for name in (SUPERVISOR, self.unit.name, *sessions, *files):
            state = SupervisorState() if name == SUPERVISOR else STATE_TYPES[venue.kinds[name]]()
            core = make_core(venue, name, state, self)
            self.drivers[name] = Driver(core, History(state), self, 1, 10**9)
        self._lines, self._connections, self._lost = {}, 0, set()
        self.settle()

    def inbox(self, recipient, after):
        for position, record in enumerate(self.records, 1):
            if recipient in record.routes and position > after.get(record.actor, position):
                yield record.delivery(position, recipient)

    def first_addressed(self, recipient, sender):
        return 0

    def member(self, session, **options):
        spec = self.venue.sessions[session]
        return member_of(self.venue, spec, lambda: self.now_ns, heartbeat_s=600, **options)

    def connect(self, session, member):
        """Log the member on, unless it is."""
        paths = sum(line[0] == session for line in self._lines.values())
        if paths == member.paths and session not in self._lost:
            return
        self._lost.discard(session)
        venue, spec = self.venue, self.venue.sessions[session]
        for number in [number for number, line in self._lines.items() if line[0] == session]:
            del self._lines[number]
            self.inputs[session].append(Closed(number, "the member closed the connection"))
        listeners = [name for name, e in venue.listeners.items() if e.endpoint == spec.endpoint]
        for path in range(member.paths):
            self._connections += 1
            framer = venue.protocols[spec.protocol].framer(venue.limits.max_frame_bytes)
            self._lines[self._connections] = session, path, member, framer, member.framer()
            self.inputs[session].append(Connected(self._connections, listeners[path]))
            self.send(session, member.logon(path), path)
        self.settle()

    def send(self, session, data, path=0):
        for number, (name, own_path, _, framer, _) in self._lines.items():
            if (name, own_path) == (session, path) and data:
                self.inputs[session].append(Read(number, framer.feed(data), self.now_ns))

    def settle(self):
        while busy := [n for n, d in self.drivers.items() if self.inputs[n] or d.catching_up]:
            for name in busy:
                self._take(self.drivers[name].step(self.inputs.pop(name, []), self.now_ns))

    def _take(self, step):
        if record := step.record:
            self.records.append(record)
            for name in record.routes.keys() & self.drivers.keys():
                self.inputs[name].append(record.delivery(len(self.records), name))
        for name, signal in step.output.signals:
            self.inputs[name].append(signal)
        for effect in step.output.effects:
            if isinstance(effect, Close):
                self._lines.pop(effect.connection, None)
            elif isinstance(effect, Write) and effect.connection in self._lines:
                self.writes.append(effect)
                self._hear(effect)

    def _hear(self, write):
        session, path, member, _, framer = self._lines[write.connection]
        if write.confirm:
            self.inputs[session].append(Drained(write.connection, write.confirm))
        for frame in framer.feed(write.data).frames:
            for each in member.take(member.decode(frame), path):
                if isinstance(each, bytes):
                    self.send(session, each, path)
                elif each.kind is Kind.UNEXPECTED and member.paths > 1:  # its numbers are off now
                    self._lost.add(session)
