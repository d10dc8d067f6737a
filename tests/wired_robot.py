"""A whole robot on CPython, whose serial port and network are lists that a test fills and reads."""

from collections import defaultdict

from helpers import FakeBoard
from pitchdog.robot import Robot, load_resources


class WiredBoard(FakeBoard):
    def __init__(self, settings):
        super().__init__()
        self.given, self.typed, self.written = settings, b"", b""
        self.inbox, self.outbox = defaultdict(list), []

    def settings(self):
        return self.given

    def random_bits(self):
        return 123457

    def read_serial(self, buffer):
        count = min(len(buffer), len(self.typed))
        buffer[:count], self.typed = self.typed[:count], self.typed[count:]
        return count

    def write_serial(self, data, is_awaited=False):
        self.written += bytes(data)
        return len(data)

    def listen(self, port):
        pass

    def receive_datagram(self, port):
        return (self.inbox[port].pop(0), None) if self.inbox[port] else None

    def send_datagram(self, port, data, address=None):
        self.outbox.append((port, bytes(data)))


class WiredRobot:
    """Only the named jobs run beside the clock's, since the others are slow on CPython."""

    def __init__(self, image, jobs, **settings):
        self.board = WiredBoard(settings)
        self.wiring = Robot(load_resources(str(image), self.board)).wiring
        self.records = self.wiring.records
        for job in self.wiring.order:
            if job not in ("servos", "sensors", *jobs):
                self.wiring.switch(job, "off")

    def run(self, duration_ms):
        end_us = self.board.elapsed_us + 1000 * duration_ms
        while self.board.elapsed_us < end_us:
            self.wiring.scheduler.step()
        del self.board.sent[:-1]

    def errors(self, *jobs):
        return [task.last_error for task in self.wiring.scheduler.tasks if task.name in jobs and task.failures]
