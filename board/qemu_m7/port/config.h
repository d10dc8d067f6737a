// The port's configuration, with what the OpenMV board has in addition. Nothing here makes the interpreter faster.

#include <mpconfigport.h>

#undef MICROPY_PY_SELECT
#undef MICROPY_PY_SYS_STDIO_BUFFER
#undef MICROPY_PY_TIME
#define MICROPY_PY_SELECT (1)
#define MICROPY_PY_SYS_STDIO_BUFFER (1)
#define MICROPY_PY_TIME (1)
#define MICROPY_PY_BINASCII_CRC32 (1)
#define MICROPY_PY_HASHLIB_SHA256 (1)

#define MICROPY_FATFS_ENABLE_LFN (1)
#define MICROPY_FATFS_LFN_CODE_PAGE 437
#define MICROPY_FATFS_MAX_SS (4096)
#define MICROPY_FATFS_RPATH (2)

#define MICROPY_BEGIN_ATOMIC_SECTION() mask_interrupts()
#define MICROPY_END_ATOMIC_SECTION(state) restore_interrupts(state)

static inline uint32_t mask_interrupts(void) {
    uint32_t state;
    __asm volatile ("mrs %0, primask; cpsid i" : "=r" (state) : : "memory");
    return state;
}

static inline void restore_interrupts(uint32_t state) {
    __asm volatile ("msr primask, %0" : : "r" (state) : "memory");
}
