// What the port's start-up code leaves undone. The linker sends its calls of main and mp_init here first.

#include <string.h>

#include "py/compile.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stackctrl.h"
#include "devices.h"

#define VECTOR_TABLE REGISTER(0xE000ED08)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define INTERRUPTS_ENABLED REGISTER(0xE000E100)
#define FPU_FULL_ACCESS (0xFu << 20)
#define SYSTICK 15
#define FIRST_DEVICE 16
#define UART_RECEIVER 0
#define WAKER 9
#define BOOT_SCRIPT ((const char *)0x00180000) // memory.py has the same address
#define STACK_BYTES (31 * 1024) // as on the OpenMV

extern const uint32_t isr_vector[];
int __real_main(int count, char **arguments);
void __real_mp_init(void);

static uint32_t vectors[64] __attribute__((aligned(256)));

int __wrap_main(int count, char **arguments) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    memcpy(vectors, isr_vector, 4 * FIRST_DEVICE);
    vectors[SYSTICK] = (uint32_t)clock_alarm_interrupt;
    vectors[FIRST_DEVICE + UART_RECEIVER] = (uint32_t)serial_interrupt;
    vectors[FIRST_DEVICE + WAKER] = (uint32_t)clock_wake_interrupt;
    VECTOR_TABLE = (uint32_t)vectors;
    __asm volatile ("dsb; isb");
    INTERRUPTS_ENABLED = 1 << UART_RECEIVER | 1 << WAKER;
    clock_start();
    serial_start();
    return __real_main(count, arguments);
}

// Runs the script that QEMU was given, if any, at power-on and after each soft reset.
void __wrap_mp_init(void) {
    static bool is_soft_reset;
    __real_mp_init();
    mp_stack_set_limit(STACK_BYTES);
    nlr_buf_t handler;
    if (nlr_push(&handler) == 0) {
        mp_store_global(MP_QSTR_is_soft_reset, mp_obj_new_bool(is_soft_reset));
        mp_hal_set_interrupt_char(3);
        mp_lexer_t *lexer = mp_lexer_new_from_str_len(MP_QSTR__lt_string_gt_, BOOT_SCRIPT, strlen(BOOT_SCRIPT), 0);
        mp_parse_compile_execute(lexer, MP_PARSE_FILE_INPUT, mp_globals_get(), mp_globals_get());
        nlr_pop();
    } else {
        mp_obj_print_exception(&mp_plat_print, handler.ret_val);
    }
    mp_hal_set_interrupt_char(-1);
    is_soft_reset = true;
}

uint32_t get_fattime(void) {
    return 0;
}

static const mp_rom_map_elem_t m7_table[] = {
    { MP_ROM_QSTR(MP_QSTR___name__), MP_ROM_QSTR(MP_QSTR_m7) },
    { MP_ROM_QSTR(MP_QSTR_Timer), MP_ROM_PTR(&clock_timer_type) },
    { MP_ROM_QSTR(MP_QSTR_replay_clock), MP_ROM_PTR(&clock_replay_obj) },
    { MP_ROM_QSTR(MP_QSTR_flood), MP_ROM_PTR(&serial_flood_obj) },
};
static MP_DEFINE_CONST_DICT(m7_members, m7_table);
const mp_obj_module_t m7_module = { .base = { &mp_type_module }, .globals = (mp_obj_dict_t *)&m7_members };
MP_REGISTER_MODULE(MP_QSTR_m7, m7_module);
