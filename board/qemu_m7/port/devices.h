// The devices of the MPS2 machine that MicroPython's qemu port leaves unused.

#include "py/obj.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

void clock_start(void);
void clock_wake_interrupt(void);
void clock_alarm_interrupt(void);
MP_DECLARE_CONST_FUN_OBJ_1(clock_replay_obj);
extern const mp_obj_type_t clock_timer_type;

void serial_start(void);
void serial_interrupt(void);
MP_DECLARE_CONST_FUN_OBJ_1(serial_flood_obj);
