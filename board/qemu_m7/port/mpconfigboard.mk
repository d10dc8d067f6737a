# A Cortex-M7 board for MicroPython's qemu port, which has none of its own.
QEMU_ARCH = arm
QEMU_MACHINE = mps2-an500

CFLAGS += -mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-sp-d16
CFLAGS += -DQEMU_SOC_MPS2 -DMICROPY_HW_MCU_NAME='"Cortex-M7"'
CFLAGS += -DMP_CONFIGFILE='"$(BOARD_DIR)/config.h"'

MICROPY_HEAP_SIZE = 8388608
MICROPY_VFS_FAT = 1
LDSCRIPT = $(BOARD_DIR)/memory.ld
LDFLAGS += -Wl,--wrap=main,--wrap=mp_init,--wrap=mp_hal_stdin_rx_chr,--wrap=mp_hal_stdio_poll
SRC_BOARD_O = shared/runtime/gchelper_native.o shared/runtime/gchelper_thumb2.o shared/timeutils/timeutils.o
SRC_BOARD_O += start.o clock.o serial.o
SRC_QSTR += $(addprefix $(BOARD_DIR)/, start.c clock.c serial.c)
vpath %.c $(BOARD_DIR)
