/* Code and stack go in the machine's first 4 MiB, with frames and boot scripts between them (see memory.py). The
   16 MiB at 0x60000000 are the heap and the ROM partition, each as large as the real board's. */
MEMORY
{
    CODE : ORIGIN = 0x00000000, LENGTH = 4M
    HEAP : ORIGIN = 0x60000000, LENGTH = 8M
}

_estack = ORIGIN(CODE) + LENGTH(CODE);

SECTIONS
{
    .text : { KEEP(*(.isr_vector)) *(.text* .rodata* .ARM.exidx*) . = ALIGN(4); } > CODE
    .data : { _sdata = .; *(.data*) . = ALIGN(4); _edata = .; } > CODE
    _sidata = LOADADDR(.data);
    .heap (NOLOAD) : { *(.bss.gc_heap) } > HEAP
    .bss : { . = ALIGN(4); _sbss = .; *(.bss* COMMON) . = ALIGN(4); _ebss = .; } > CODE
}
