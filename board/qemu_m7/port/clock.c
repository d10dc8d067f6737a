// The `time` module's clock, and the periodic hard timer that the OpenMV has as Timer(-1).

#include "py/gc.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "devices.h"

#define COUNTS_PER_US 25
#define CLOCK 0x40000000
#define WAKER 0x40001000
#define CONTROL(timer) REGISTER(timer)
#define VALUE(timer) REGISTER(timer + 4)
#define RELOAD(timer) REGISTER(timer + 8)
#define CLEAR(timer) REGISTER(timer + 12)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define LONGEST_ALARM_MS 600

static uint32_t last_count, now_ms, now_us, us_past_ms;
static bool is_replaying;

static void pass(uint32_t us) {
    now_us += us;
    now_ms += (us_past_ms + us) / 1000;
    us_past_ms = (us_past_ms + us) % 1000;
}

mp_uint_t mp_hal_ticks_us(void) {
    uint32_t state = mask_interrupts();
    uint32_t us = (last_count - VALUE(CLOCK)) / COUNTS_PER_US;
    last_count -= us * COUNTS_PER_US;
    pass(us);
    restore_interrupts(state);
    return now_us;
}

mp_uint_t mp_hal_ticks_ms(void) {
    mp_hal_ticks_us();
    return now_ms;
}

mp_uint_t mp_hal_ticks_cpu(void) {
    return -VALUE(CLOCK);
}

void clock_start(void) {
    RELOAD(CLOCK) = VALUE(CLOCK) = last_count = 0xFFFFFFFF;
    CONTROL(CLOCK) = 1;
}

void clock_wake_interrupt(void) {
    CONTROL(WAKER) = 0;
    CLEAR(WAKER) = 1;
}

void mp_hal_delay_us(mp_uint_t us) {
    if (is_replaying) {
        pass(us);
        return;
    }
    uint32_t end = mp_hal_ticks_us() + us;
    for (int32_t left; (left = end - mp_hal_ticks_us()) > 0; mp_handle_pending(true)) {
        uint32_t state = mask_interrupts();
        RELOAD(WAKER) = VALUE(WAKER) = MIN(left, 1000000) * COUNTS_PER_US;
        CONTROL(WAKER) = 9;
        __asm volatile ("wfi");
        // The host may wake the emulator late, which is not the firmware's doing.
        uint32_t count = VALUE(CLOCK);
        pass(MIN((last_count - count) / COUNTS_PER_US, (uint32_t)left));
        last_count = count;
        restore_interrupts(state);
    }
}

void mp_hal_delay_ms(mp_uint_t ms) {
    mp_hal_delay_us(1000 * ms);
}

// Sets the clock. From then on a sleep is added to it and not waited for, which keeps every count exact.
static mp_obj_t clock_replay(mp_obj_t start_us) {
    clock_start();
    now_us = mp_obj_get_int(start_us);
    us_past_ms = 0;
    is_replaying = true;
    return mp_const_none;
}
MP_DEFINE_CONST_FUN_OBJ_1(clock_replay_obj, clock_replay);

MP_REGISTER_ROOT_POINTER(mp_obj_t alarm_callback);
static const mp_obj_base_t timer = {&clock_timer_type};

void clock_alarm_interrupt(void) {
    mp_sched_lock();
    gc_lock();
    mp_call_function_1_protected(MP_STATE_VM(alarm_callback), MP_OBJ_FROM_PTR(&timer));
    gc_unlock();
    mp_sched_unlock();
}

static mp_obj_t timer_init(size_t count, const mp_obj_t *positional, mp_map_t *keywords) {
    enum { ARG_mode, ARG_period, ARG_callback, ARG_hard };
    static const mp_arg_t allowed[] = {
        { MP_QSTR_mode, MP_ARG_KW_ONLY | MP_ARG_REQUIRED | MP_ARG_INT },
        { MP_QSTR_period, MP_ARG_KW_ONLY | MP_ARG_REQUIRED | MP_ARG_INT },
        { MP_QSTR_callback, MP_ARG_KW_ONLY | MP_ARG_REQUIRED | MP_ARG_OBJ },
        { MP_QSTR_hard, MP_ARG_KW_ONLY | MP_ARG_REQUIRED | MP_ARG_BOOL },
    };
    mp_arg_val_t given[MP_ARRAY_SIZE(allowed)];
    mp_arg_parse_all(count - 1, positional + 1, keywords, MP_ARRAY_SIZE(allowed), allowed, given);
    mp_int_t ms = MAX(given[ARG_period].u_int, 1);
    if (given[ARG_mode].u_int != 2 || !given[ARG_hard].u_bool || ms > LONGEST_ALARM_MS) {
        mp_raise_ValueError(MP_ERROR_TEXT("only short, hard, periodic timers are emulated"));
    }
    SYSTICK_CONTROL = 0;
    MP_STATE_VM(alarm_callback) = given[ARG_callback].u_obj;
    SYSTICK_RELOAD = 1000 * ms * COUNTS_PER_US - 1;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = 7;
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_KW(timer_init_obj, 1, timer_init);

static mp_obj_t timer_deinit(mp_obj_t self) {
    SYSTICK_CONTROL = 0;
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_1(timer_deinit_obj, timer_deinit);

static mp_obj_t timer_new(const mp_obj_type_t *type, size_t count, size_t keywords, const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 1, 1, false);
    return MP_OBJ_FROM_PTR(&timer);
}

static const mp_rom_map_elem_t timer_table[] = {
    { MP_ROM_QSTR(MP_QSTR_init), MP_ROM_PTR(&timer_init_obj) },
    { MP_ROM_QSTR(MP_QSTR_deinit), MP_ROM_PTR(&timer_deinit_obj) },
    { MP_ROM_QSTR(MP_QSTR_PERIODIC), MP_ROM_INT(2) },
};
static MP_DEFINE_CONST_DICT(timer_members, timer_table);
MP_DEFINE_CONST_OBJ_TYPE(clock_timer_type, MP_QSTR_Timer, MP_TYPE_FLAG_NONE, make_new, timer_new, locals_dict, &timer_members);
