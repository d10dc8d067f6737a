/* Code and stack go in the machine's first 4 MiB. Of the 16 MiB at 0x60000000, the lower half is the heap, as
   large as the real board's; the upper half is left for the ROM file system and the frames (see memory.py). */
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
