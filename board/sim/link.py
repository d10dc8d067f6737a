"""The messages between the simulator and a robot, one each way for every 8 ms tick.

A recording of the simulator's messages is what the emulated board replays.

To the robot: a header, then `text` bytes of JSON, then a frame if the flag says so.
From the robot: a header, then `text` bytes of JSON. Each header is little-endian 16-bit words.
In the JSON of both ways, "datagrams" is a list of [port, the bytes in hex, the other host or null for all].
"serial" is what goes through the console's port: text to the robot, and base64 from it.
"faults" (see `board.sim.sabotage`), "device_faults" and "hang" are what the simulator does to the robot.
"""

from pitchdog.core.native import const

# To the robot
FLAGS = const(0)
TEXT_BYTES = const(1)
FRAME_AGE_MS = const(2)
ACCELERATION = const(3)
JOINTS = const(6)
SENSOR_WORDS = const(21)

HAS_FRAME = const(1)
WATCHED = const(2)
STOP = const(4)
BUTTON_DOWN = const(8)

# From the robot: FLAGS and TEXT_BYTES as above, then the targets.
TARGETS = const(2)
COMMAND_WORDS = const(17)

HAS_TARGETS = const(1)

# Both clocks start three seconds short of the counter's wrap, so that every run crosses it.
START_US = const(0x40000000 - 3_000_000)
