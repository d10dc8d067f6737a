"""A board's records, and both ends of flashing, on a flash memory in this process."""

import hashlib
import importlib
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import strategies as st

from fuzzing import for_any, mutated_bytes
from pitchdog_host.flash.transfer import send_pages
from pitchdog_loader.storage import PAGE_BYTES
from pitchdog_loader.store import Store, digest


class Memory:
    slot_pages = 8

    def __init__(self):
        self.records, self.slots = {}, [bytearray(b"\xff" * 8 * PAGE_BYTES) for _ in range(2)]

    def read_record(self, page):
        return self.records.get(page, b"").ljust(PAGE_BYTES, b"\xff")[:PAGE_BYTES]

    def write_record(self, page, data):
        self.records[page], self.last_page = data, page

    def image(self, slot, size):
        return bytes(self.slots[slot][:size])

    def write_image(self, slot, page, data):
        self.slots[slot][page * PAGE_BYTES : (page + 1) * PAGE_BYTES] = data.ljust(PAGE_BYTES, b"\xff")


values = st.dictionaries(st.text(max_size=8), st.integers() | st.text(max_size=20) | st.booleans(), max_size=4)


@for_any(st.lists(st.tuples(st.sampled_from(["boot", "robot", "crash"]), values), max_size=8), examples=50)
def test_each_record_is_what_was_last_saved(saves):
    memory = Memory()
    for name, value in saves:
        Store(memory).save(name, value)
    assert {name: Store(memory).load(name) for name in dict(saves)} == dict(saves)


@for_any(st.data(), st.integers(1, 3), examples=200)
def test_a_damaged_write_leaves_the_old_record_or_the_new_and_the_next_one_counts(data, count):
    store = Store(memory := Memory())
    for number in range(count + 1):
        store.save("robot", {"number": number})
    memory.records[memory.last_page] = data.draw(mutated_bytes(memory.records[memory.last_page]))
    assert store.load("robot") in ({"number": count - 1}, {"number": count})
    store.save("robot", {"number": 9})
    assert store.load("robot") == {"number": 9}


@pytest.fixture
def receiver(monkeypatch):
    for name in ("uctypes", "vfs"):
        monkeypatch.setitem(sys.modules, name, SimpleNamespace())
    yield importlib.import_module("pitchdog_loader.receiver")
    del sys.modules["pitchdog_loader.receiver"]


def flash(receiver, memory, files, old_files, damage=None):
    """Returns whether the board switched to the image."""
    receiver.open_storage = lambda: memory
    board, rom, old_rom = receiver.Receiver(), b"|".join(files), b"|".join(old_files)
    board.old_files = lambda: {digest(file)[:16]: old_rom.index(file) for file in old_files}

    def run(code):
        return eval(code, {"_receiver": board})

    send_pages(SimpleNamespace(run=run, evaluate=run), rom, files, can_inflate=False)
    if damage is not None:
        memory.slots[board.slot][damage % len(rom)] ^= 1
    return board.switch(len(rom), hashlib.sha256(rom).hexdigest())


# Few kinds, so that two images share some.
sizes = st.sampled_from([1, 63, 64, 700, PAGE_BYTES - 1, PAGE_BYTES, 5000])
files = st.lists(sizes.map(lambda size: np.random.default_rng(size).bytes(size)), min_size=1, max_size=6)


@for_any(files, files, st.none() | st.integers(0, 10**6))
def test_a_flash_gives_the_new_image_or_keeps_the_old(receiver, old, new, damage):
    store = Store(memory := Memory())
    assert flash(receiver, memory, old, [])
    assert flash(receiver, memory, new, old, damage) == (damage is None)
    expected = [new, old] if damage is None else [old]
    assert [store.whole_image(image) for image in store.images()] == [b"|".join(image) for image in expected]
