"""The driver and the models, each against the maker's examples and the maker's SDK."""

from array import array

import dynamixel_sdk as sdk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from board.models import wire, x330
from board.models.clock import Clock
from board.openmv_rt1062 import protocol, registers
from board.openmv_rt1062.bus import ServoBus

REQUESTS = [
    "FFFFFD0001030001194E",
    "FFFFFD00FE0300013142",
    "FFFFFD0001070002840004001D15",
    "FFFFFD0001090003740000020000CA89",
    "FFFFFD00FE11008374000400019600000002AA0000008287",
    "FFFFFD00FE090082840004000102CEFA",
]
REPLIES = [
    ("FFFFFD000107005500060426655D", 1, "060426"),
    ("FFFFFD000104005500A10C", 1, ""),
    ("FFFFFD000108005500A60000008CC0", 1, "A6000000"),
    ("FFFFFD0002080055001F080000BABE", 2, "1F080000"),
]
HANDLER = sdk.PacketHandler(2.0)
# Mostly the bytes that stuffing is about.
awkward_bytes = st.lists(st.sampled_from([b"\xff", b"\xfd", b"\xff\xff\xfd", b"\0", b"\x55"]), max_size=5).map(b"".join)


def sealed(servo_id, body):
    buffer = bytearray(3 + protocol.BODY) + body + bytearray(20)
    return bytes(buffer[3 : protocol.seal(buffer, 3, servo_id, 3 + protocol.BODY + len(body))])


def sealed_by_sdk(servo_id, body):
    """From its parts: version 4.1's `txPacket` throws the stuffed packet away, and sends the plain one."""
    packet = HANDLER.addStuffing([0xFF, 0xFF, 0xFD, 0, servo_id, len(body) + 2, 0, *body, 0, 0])[:-2]
    return bytes(packet) + HANDLER.updateCRC(0, packet, len(packet)).to_bytes(2, "little")


def parsed(data, size):
    """By ID, the error byte and data of each reply."""
    rows, slots = bytearray(15 * protocol.ROW_BYTES), bytes(range(15)) + bytes([protocol.NO_SLOT] * 241)
    answered = protocol.parse_replies(bytes(data), len(data), size, slots, rows)
    return {row: bytes(rows[16 * row : 16 * row + 1 + size]) for row in range(15) if answered >> row & 1}


class SdkPort(sdk.PortHandler):
    """The maker's SDK on the modelled wire."""

    def __init__(self, servos=(), baud=57600):
        super().__init__("model")
        self.wire, self.clock, self.written, self.waiting = wire.Wire(list(servos)), Clock(), b"", b""
        self.wire.has_echo = False
        self.baudrate, self.tx_time_per_byte = baud, 10_000 / baud

    def clearPort(self):
        self.waiting = b""

    def getCurrentTime(self):
        return self.clock.now() / 1000

    def writePort(self, packet):
        self.clock.sleep_us(self.wire.busy_until - self.clock.now())
        self.written += bytes(packet)
        self.wire.transmit(bytes(packet), self.baudrate, self.clock.now())
        return len(packet)

    def readPort(self, length):
        self.clock.sleep_us(200)
        self.waiting += self.wire.arrived(self.clock.now())
        data, self.waiting = self.waiting[:length], self.waiting[length:]
        return data


@pytest.mark.parametrize("text", REQUESTS)
def test_requests_match_the_makers_examples(text):
    packet = bytes.fromhex(text)
    assert sealed(packet[4], packet[7:-2]) == packet


@pytest.mark.parametrize(("text", "servo_id", "data"), REPLIES)
def test_replies_match_the_makers_examples(text, servo_id, data):
    assert parsed(bytes.fromhex(text), len(data) // 2) == {servo_id: bytes.fromhex("00" + data)}
    assert wire.status_packet(servo_id, 0, bytes.fromhex(data)) == bytes.fromhex(text)


@given(st.integers(0, 252), awkward_bytes)
def test_stuffing_matches_the_sdk(servo_id, data):
    body = bytes([protocol.WRITE, 116, 0]) + data
    assert sealed(servo_id, body) == sealed_by_sdk(servo_id, body)


@given(awkward_bytes, st.binary(max_size=20), st.binary(max_size=20))
def test_a_reply_is_found_among_noise_and_echoes(data, before, after):
    reply = sealed_by_sdk(7, b"\x55\x80" + data)
    assert wire.status_packet(7, 0x80, data) == reply
    echo = bytes.fromhex(REQUESTS[4])
    assert parsed(echo + before + reply[:9] + reply + after, len(data)) == {7: b"\x80" + data}


def test_a_refusal_or_a_reply_of_another_size_is_no_answer():
    replies = [(1, 7, b""), (2, 4, bytes(4)), (3, 0, bytes(40)), (4, 0, bytes(4)), (99, 0, bytes(4))]
    assert list(parsed(b"".join(wire.status_packet(*reply) for reply in replies), 4)) == [4]


@given(st.lists(st.integers(-4000, 4000), min_size=15, max_size=15))
def test_a_ticks_bytes_are_the_sdks_sync_write_and_sync_read(angles):
    class Uart:
        def any(self):
            return 0

        def write(self, buffer, size):
            self.written = bytes(buffer[:size])

    uart, port, ids = Uart(), SdkPort(baud=1_000_000), bytes(range(238, 253))
    ServoBus(uart, 1_000_000, ids, array("H", [2048] * 15), 0).exchange(array("h", angles), 0)
    write, read = sdk.GroupSyncWrite(port, HANDLER, 116, 4), sdk.GroupSyncRead(port, HANDLER, 132, 4)
    for joint, servo_id in enumerate(ids):
        goal = uart.written[13 + 5 * joint : 17 + 5 * joint]
        assert abs(int.from_bytes(goal, "little") - min(max(2048 + angles[joint] * 0.651899, 0), 4095)) < 0.6
        write.addParam(servo_id, list(goal))
        read.addParam(servo_id)
    write.txPacket()
    read.txPacket()
    assert uart.written == port.written


def test_the_sdk_can_set_up_and_drive_a_modelled_servo():
    port = SdkPort([servo := x330.X330(x330.XL330_M288)])
    assert HANDLER.ping(port, 1) == (1200, sdk.COMM_SUCCESS, 0)
    assert HANDLER.write1ByteTxRx(port, 1, registers.ID, 9) == (sdk.COMM_SUCCESS, 0)
    assert HANDLER.ping(port, 1)[1] == sdk.COMM_RX_TIMEOUT
    assert list(HANDLER.broadcastPing(port)[0]) == [9]
    HANDLER.write1ByteTxRx(port, 9, registers.TORQUE, 1)
    assert HANDLER.write1ByteTxRx(port, 9, registers.BAUD, 3)[1] == sdk.ERRNUM_ACCESS
    assert HANDLER.write4ByteTxRx(port, 9, registers.GOAL, 4096)[1] == sdk.ERRNUM_DATA_RANGE
    assert HANDLER.write2ByteTxRx(port, 9, registers.GOAL, 100)[1] == sdk.ERRNUM_DATA_LENGTH
    HANDLER.write4ByteTxRx(port, 9, registers.GOAL, 1000)
    port.clock.sleep_ms(500)
    assert HANDLER.read4ByteTxRx(port, 9, registers.POSITION)[0] == 1000
    HANDLER.write1ByteTxRx(port, 9, registers.BUS_WATCHDOG, 5)
    port.clock.sleep_ms(101)
    assert HANDLER.read1ByteTxRx(port, 9, registers.BUS_WATCHDOG)[0] == 255
    assert HANDLER.write4ByteTxRx(port, 9, registers.GOAL, 900)[1] == sdk.ERRNUM_DATA_RANGE
    servo.temperature_c = 71
    assert HANDLER.read1ByteTxRx(port, 9, registers.FAULTS) == (4, sdk.COMM_SUCCESS, sdk.ERRBIT_ALERT)
    servo.temperature_c = 40
    HANDLER.write1ByteTxRx(port, 9, registers.TORQUE, 1)
    assert not servo.has_torque
    HANDLER.reboot(port, 9)
    port.clock.sleep_ms(500)
    assert HANDLER.read1ByteTxRx(port, 9, registers.FAULTS) == (0, sdk.COMM_SUCCESS, 0)


def test_the_modelled_wire_takes_its_time_and_garbles_what_overlaps():
    servos = [x330.X330(), x330.X330()]
    servos[0].shaft, servos[1].shaft = 166, 2079
    servos[1].set(registers.ID, 2)
    bus, request = wire.Wire(servos), bytes.fromhex(REQUESTS[5])
    bus.transmit(request, 57600, 0)
    # 16 bytes, then twice the factory's delay and 15 bytes, at 174 us a byte.
    assert (bus.arrived(3300), bus.busy_until // 100) == (request, 90)
    assert bus.arrived(9100).hex().upper() == REPLIES[2][0] + REPLIES[3][0]
    bus.transmit(request, 1_000_000, 10_000)
    assert bus.arrived(20_000) == request
    bus.transmit(request, 57600, 20_000)
    bus.transmit(request, 57600, 27_000)
    assert (list(parsed(bus.arrived(50_000), 4)), bus.collisions) == ([1], 1)
