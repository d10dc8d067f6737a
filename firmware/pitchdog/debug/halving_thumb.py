"""`halving.halve` in the Cortex-M7's assembler, which is quick enough to do a whole frame in one step."""

import micropython


@micropython.asm_thumb
def halve(r0, r1, r2):
    mov(r3, 80)  # rows
    label(ROW)
    mov(r4, 52)  # pairs
    label(PAIR)
    ldrh(r5, [r0, 0])
    strh(r5, [r2, 0])
    ldrb(r5, [r0, 4])
    strb(r5, [r2, 2])
    ldrb(r5, [r0, 3])
    strb(r5, [r2, 3])
    ldrb(r5, [r1, 0])
    strb(r5, [r2, 4])
    ldrb(r5, [r1, 2])
    strb(r5, [r2, 5])
    add(r0, 8)
    add(r1, 4)
    add(r2, 6)
    sub(r4, 1)
    bne(PAIR)
    add(r0, 208)  # the skipped row has 416 bytes
    add(r0, 208)
    add(r1, 208)
    sub(r3, 1)
    bne(ROW)
