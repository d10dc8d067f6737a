# A Cortex-M7 board for MicroPython's qemu port, which has none of its own.
QEMU_ARCH = arm
QEMU_MACHINE = mps2-an500

CFLAGS += -mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-sp-d16
CFLAGS += -DQEMU_SOC_MPS2 -DMICROPY_HW_MCU_NAME='"Cortex-M7"'
# The OpenMV board has these as well.
CFLAGS += -DMICROPY_PY_BINASCII_CRC32=1 -DMICROPY_PY_HASHLIB_SHA256=1

MICROPY_HEAP_SIZE = 8388608
LDSCRIPT = $(BOARD_DIR)/memory.ld
LDFLAGS += -Wl,--wrap=main
SRC_BOARD_O = shared/runtime/gchelper_native.o shared/runtime/gchelper_thumb2.o start.o
vpath start.c $(BOARD_DIR)
