// The port's start-up code leaves the FPU off. The linker sends its call of main here first.

#include <stdint.h>

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define FPU_FULL_ACCESS (0xFu << 20)

int __real_main(int count, char **arguments);

int __wrap_main(int count, char **arguments) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm volatile ("dsb; isb");
    return __real_main(count, arguments);
}
