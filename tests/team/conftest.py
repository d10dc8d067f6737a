import pytest

from helpers import FakeBoard
from pitchdog.core.module import Resources
from pitchdog.core.records import new_records
from pitchdog.core.settings import resolve_settings
from pitchdog.core.wiring import connect
from pitchdog_host.formats.tables import read_table


class NetworkBoard(FakeBoard):
    def __init__(self, boot):
        super().__init__()
        self.boot, self.inbox, self.outbox, self.button, self.leds = boot, {}, [], False, 0

    def random_bits(self):
        return self.boot

    def listen(self, port):
        self.inbox[port] = []

    def receive_datagram(self, port):
        return self.inbox[port].pop(0) if self.inbox[port] else None

    def send_datagram(self, port, data, address=None):
        self.outbox.append((port, data, address))

    def is_button_down(self):
        return self.button

    def set_leds(self, lit):
        self.leds = lit


class Member:
    """Some of a robot's modules, on records that a test fills in."""

    def __init__(self, resources, solutions):
        self.board, records = resources.board, new_records()
        vars(self).update(records)
        self.modules = [connect(solution(resources), records) for solution in solutions]
        for module in self.modules:
            module.start()

    def run(self, milliseconds=32):
        for _ in range(milliseconds // 32):
            self.body.time_ms += 32
            for module in self.modules:
                if self.body.time_ms % module.period_ms < 32:
                    list(module.update() or ())


@pytest.fixture
def member(workspace, robot, field, motions):
    tables = {"strategy": read_table(workspace.tables / "strategy.table", "strategy")}

    def member(*solutions, boot=12345, board=None, **settings):
        settings = resolve_settings(settings, motions)
        return Member(Resources(board or NetworkBoard(boot), robot, field, motions, tables, settings), solutions)

    return member
