// What the port's start-up code leaves undone. The linker sends its call of main here first.

#include <stdint.h>

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define UART_DATA (*(volatile uint32_t *)0x40004000)
#define FPU_FULL_ACCESS (0xFu << 20)

int __real_main(int count, char **arguments);

int __wrap_main(int count, char **arguments) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm volatile ("dsb; isb");
    // QEMU 7 may never notice that the receiver was switched on, unless it is read once.
    (void)UART_DATA;
    return __real_main(count, arguments);
}
