// Receives by interrupt, as USB does, so that input can be polled and Ctrl-C stops a running program.

#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stream.h"
#include "devices.h"

#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR REGISTER(0x4000400C)
#define HAS_BYTE 2
#define INTERRUPT_ON_BYTE 8

static volatile uint8_t ring[256], put, got;
static mp_buffer_info_t flood;
static size_t flooded;

void serial_start(void) {
    UART_CONTROL |= INTERRUPT_ON_BYTE;
    // QEMU 7 may never notice that the receiver was switched on, unless it is read once.
    (void)UART_DATA;
}

// While the ring is full, a byte waits in the UART, and QEMU holds back the rest.
void serial_interrupt(void) {
    UART_CLEAR = HAS_BYTE;
    while ((UART_STATE & HAS_BYTE) && (uint8_t)(put + 1) != got) {
        int byte = UART_DATA;
        if (byte == mp_interrupt_char) {
            got = put;
            mp_sched_keyboard_interrupt();
        } else {
            ring[put++] = byte;
        }
    }
}

int __wrap_mp_hal_stdin_rx_chr(void) {
    if (flood.len) {
        return ((uint8_t *)flood.buf)[flooded++ % flood.len];
    }
    for (;;) {
        uint32_t state = mask_interrupts();
        serial_interrupt();
        int byte = put == got ? -1 : ring[got++];
        if (byte < 0) {
            __asm volatile ("wfi");
        }
        restore_interrupts(state);
        if (byte >= 0) {
            return byte;
        }
        mp_handle_pending(true);
    }
}

uintptr_t __wrap_mp_hal_stdio_poll(uintptr_t wanted) {
    bool has_input = flood.len || put != got || (UART_STATE & HAS_BYTE);
    return wanted & (MP_STREAM_POLL_WR | (has_input ? MP_STREAM_POLL_RD : 0));
}

// From now on these bytes arrive over and over, as fast as they are read. The caller keeps them alive.
static mp_obj_t serial_flood(mp_obj_t bytes) {
    mp_get_buffer_raise(bytes, &flood, MP_BUFFER_READ);
    return mp_const_none;
}
MP_DEFINE_CONST_FUN_OBJ_1(serial_flood_obj, serial_flood);
