"""`camera.swap_chroma_portably` in Thumb-2."""

import micropython


@micropython.asm_thumb
def swap_chroma(r0, r1):
    # r0: the frame. r1: its size, a multiple of 4.
    add(r1, r0, r1)
    label(PAIR)
    ldrb(r2, [r0, 1])
    ldrb(r3, [r0, 3])
    strb(r3, [r0, 1])
    strb(r2, [r0, 3])
    add(r0, 4)
    cmp(r0, r1)
    bne(PAIR)
