"""The kernels of kernels.py in Thumb-2, for Cortex-M. The image holds this module for that architecture alone.

The inline assembler has no mnemonics for register offsets, shifted operands or the high registers. Those
instructions are given by their two halfwords, with the assembly beside them.
"""

from array import array

import micropython

_arguments = array("I", [0] * 9)


@micropython.asm_thumb
def _classify(r0):
    # r0: the arguments. In the loop: r1 frame, r2 radii, r3 classes, r8 end of classes,
    # r9, r10, r11 the correction tables of Y, Cb and Cr, r12 the colour table, r7 the light tables.
    push({r8, r9, r10, r11})
    ldr(r7, [r0, 20])
    ldr(r1, [r0, 0])
    add(r1, r1, r7)
    add(r1, r1, r7)
    ldr(r2, [r0, 4])
    add(r2, r2, r7)
    ldr(r3, [r0, 16])
    ldr(r4, [r0, 24])
    add(r4, r4, r3)
    mov(r8, r4)
    add(r3, r3, r7)
    ldr(r4, [r0, 8])
    movw(r5, 132 * 256)
    mov(r9, r4)
    add(r4, r4, r5)
    mov(r10, r4)
    add(r4, r4, r5)
    mov(r11, r4)
    ldr(r4, [r0, 12])
    mov(r12, r4)
    ldr(r7, [r0, 28])
    b(TEST)

    label(PAIR)
    data(2, 0xF812, 0x0B02)  # ldrb r0, [r2], #2
    lsl(r0, r0, 8)  # the radius's row in each correction table
    ldrb(r4, [r1, 1])
    add(r4, r4, r0)
    data(2, 0xF81A, 0x4004)  # ldrb r4, [r10, r4]
    ldrb(r5, [r1, 3])
    add(r5, r5, r0)
    data(2, 0xF81B, 0x5005)  # ldrb r5, [r11, r5]
    add(r4, r4, r7)
    data(2, 0xF894, 0x4100)  # ldrb r4, [r4, #256]
    add(r5, r5, r7)
    data(2, 0xF895, 0x5200)  # ldrb r5, [r5, #512]
    data(2, 0xEB0C, 0x14C4)  # add r4, r12, r4, lsl #7
    add(r4, r4, r5)  # the colour table's cell for this chroma at Y = 0
    data(2, 0x4448)  # add r0, r9
    ldrb(r6, [r1, 2])
    data(2, 0xF811, 0x5B04)  # ldrb r5, [r1], #4
    data(2, 0x5D45)  # ldrb r5, [r0, r5]
    data(2, 0x5D86)  # ldrb r6, [r0, r6]
    data(2, 0x5D7D)  # ldrb r5, [r7, r5]
    data(2, 0x5DBE)  # ldrb r6, [r7, r6]
    lsl(r5, r5, 14)
    lsl(r6, r6, 14)
    data(2, 0x5D65)  # ldrb r5, [r4, r5]
    data(2, 0x5DA6)  # ldrb r6, [r4, r6]
    strb(r6, [r3, 1])
    data(2, 0xF803, 0x5B02)  # strb r5, [r3], #2
    label(TEST)
    data(2, 0x4543)  # cmp r3, r8
    bcc(PAIR)
    pop({r8, r9, r10, r11})


@micropython.asm_thumb
def _find_runs(r0):
    # r0: the arguments. In the loop: r1 pixel, r2 end of its row, r3 the colour's bit in each of four bytes,
    # r4 runs so far, r7 the colour's bit.
    ldr(r1, [r0, 0])
    ldr(r5, [r0, 4])
    add(r1, r1, r5)
    ldr(r7, [r0, 12])
    movwt(r3, 0x01010101)
    mul(r3, r7)
    mov(r4, 0)
    b(NEXT_ROW)

    label(ROW)
    mov(r2, r1)
    add(r2, 208)

    # Most words hold none of the colour. Rows begin on word boundaries, so a word never spans two.
    label(WORD)
    cmp(r1, r2)
    beq(NEXT_ROW)
    label(SKIP)
    data(2, 0xF851, 0x5B04)  # ldr r5, [r1], #4
    tst(r5, r3)
    bne(FOUND)
    cmp(r1, r2)
    bne(SKIP)
    b(NEXT_ROW)
    label(FOUND)
    sub(r1, 4)

    label(BYTE)
    ldrb(r5, [r1, 0])
    tst(r5, r7)
    bne(RUN)
    add(r1, 1)
    label(ALIGN)
    lsl(r5, r1, 30)
    bne(BYTE)
    b(WORD)

    label(RUN)
    mov(r6, r1)
    label(EXTEND)
    add(r1, 1)
    cmp(r1, r2)
    beq(STORE)
    ldrb(r5, [r1, 0])
    tst(r5, r7)
    bne(EXTEND)

    label(STORE)
    ldr(r5, [r0, 20])
    add(r5, r5, r6)
    cmp(r1, r5)
    bcc(ALIGN)
    ldr(r5, [r0, 24])
    cmp(r4, r5)
    bge(ALIGN)
    push({r1})
    sub(r1, r1, r6)
    lsl(r1, r1, 16)
    ldr(r5, [r0, 0])
    sub(r6, r6, r5)
    orr(r1, r6)  # both halfwords of the run at once
    ldr(r5, [r0, 16])
    lsl(r6, r4, 2)
    add(r5, r5, r6)
    str(r1, [r5, 0])
    pop({r1})
    add(r4, 1)
    b(ALIGN)

    label(NEXT_ROW)
    ldr(r5, [r0, 0])
    ldr(r6, [r0, 8])
    add(r5, r5, r6)
    cmp(r1, r5)
    bcc(ROW)
    mov(r0, r4)


@micropython.asm_thumb
def _join_runs(r0):
    # r0: the arguments. In the loop: r0 runs, r2 roots, r8 their number, r9 the first run that can touch,
    # r10 the run, r3 its root so far.
    push({r8, r9, r10})
    ldr(r1, [r0, 4])
    ldr(r2, [r0, 8])
    ldr(r0, [r0, 0])
    mov(r8, r1)
    mov(r9, r0)
    mov(r3, 0)
    b(TEST)

    label(RUN)
    mov(r10, r3)
    data(2, 0xF822, 0x3013)  # strh r3, [r2, r3, lsl #1]
    data(2, 0xEB00, 0x0483)  # add r4, r0, r3, lsl #2
    ldrh(r5, [r4, 0])
    ldrh(r7, [r4, 2])
    mov(r6, 208)
    udiv(r4, r5, r6)
    mul(r4, r6)  # where its row begins
    add(r7, r7, r5)
    sub(r7, 208)  # r5 to r7 will be the stretch of the row above that it touches
    cmp(r7, r4)
    it(ge)
    sub(r7, r4, 1)
    cmp(r5, r4)
    it(gt)
    sub(r5, 1)
    sub(r5, 208)
    mov(r1, r9)
    sub(r1, 4)
    label(ABOVE)
    add(r1, 4)
    ldrh(r4, [r1, 0])
    ldrh(r6, [r1, 2])
    add(r6, r6, r4)
    cmp(r6, r5)
    ble(ABOVE)
    mov(r9, r1)
    b(TOUCHES)

    label(HALVE)
    data(2, 0xF832, 0x5015)  # ldrh r5, [r2, r5, lsl #1]
    data(2, 0xF822, 0x5014)  # strh r5, [r2, r4, lsl #1]
    mov(r4, r5)
    b(CLIMB)
    label(OTHER)
    sub(r4, r1, r0)
    lsr(r4, r4, 2)
    label(CLIMB)
    data(2, 0xF832, 0x5014)  # ldrh r5, [r2, r4, lsl #1]
    cmp(r5, r4)
    bne(HALVE)
    cmp(r4, r3)
    bge(ADOPT)
    mov(r4, r3)
    mov(r3, r5)
    label(ADOPT)
    data(2, 0xF822, 0x3014)  # strh r3, [r2, r4, lsl #1]
    add(r1, 4)
    ldrh(r4, [r1, 0])
    label(TOUCHES)
    cmp(r4, r7)
    ble(OTHER)

    mov(r3, r10)
    add(r3, 1)
    label(TEST)
    data(2, 0x4543)  # cmp r3, r8
    blt(RUN)
    pop({r8, r9, r10})


@micropython.asm_thumb
def _chain_runs(r0):
    # r0: the arguments. In the loop: r0 the run's length as an address, r1 roots, r2 areas, r3 links, r4 the run,
    # r8 their number.
    push({r8, r9})  # the instruction takes two or more
    ldr(r1, [r0, 4])
    mov(r8, r1)
    ldr(r1, [r0, 8])
    ldr(r2, [r0, 12])
    ldr(r3, [r0, 16])
    ldr(r0, [r0, 0])
    add(r0, 2)
    mov(r4, 0)
    b(TEST)

    label(RUN)
    data(2, 0xF831, 0x5014)  # ldrh r5, [r1, r4, lsl #1]
    data(2, 0xF831, 0x5015)  # ldrh r5, [r1, r5, lsl #1]
    data(2, 0xF821, 0x5014)  # strh r5, [r1, r4, lsl #1]
    data(2, 0xF830, 0x6B04)  # ldrh r6, [r0], #4
    movw(r7, 0xFFFF)
    cmp(r5, r4)
    beq(STORE)
    data(2, 0xF832, 0x7015)  # ldrh r7, [r2, r5, lsl #1]
    add(r7, r7, r6)
    data(2, 0xF822, 0x7015)  # strh r7, [r2, r5, lsl #1]
    data(2, 0xF833, 0x7015)  # ldrh r7, [r3, r5, lsl #1]
    data(2, 0xF823, 0x4015)  # strh r4, [r3, r5, lsl #1]
    mov(r6, 0)
    label(STORE)
    data(2, 0xF822, 0x6014)  # strh r6, [r2, r4, lsl #1]
    data(2, 0xF823, 0x7014)  # strh r7, [r3, r4, lsl #1]
    add(r4, 1)
    label(TEST)
    data(2, 0x4544)  # cmp r4, r8
    blt(RUN)
    pop({r8, r9})


@micropython.asm_thumb
def _copy_line(r0):
    # r0: the arguments. In the loop: r1 x, r2 y, r3 out, r4 classes met, r7 end of out,
    # r8 frame, r9 classes, r10 and r11 the steps in x and y.
    push({r8, r9, r10, r11})
    ldr(r1, [r0, 0])
    mov(r8, r1)
    ldr(r1, [r0, 4])
    mov(r9, r1)
    ldr(r1, [r0, 16])
    mov(r10, r1)
    ldr(r1, [r0, 20])
    mov(r11, r1)
    ldr(r1, [r0, 8])
    ldr(r2, [r0, 12])
    ldr(r3, [r0, 24])
    ldr(r7, [r0, 32])
    add(r7, r7, r3)
    ldr(r4, [r0, 28])
    add(r3, r3, r4)
    mov(r4, 0)
    mov(r0, 208)
    b(TEST)

    label(STEP)
    asr(r5, r2, 12)
    mul(r5, r0)
    data(2, 0xEB05, 0x3521)  # add r5, r5, r1, asr #12
    data(2, 0xF818, 0x6015)  # ldrb r6, [r8, r5, lsl #1]
    data(2, 0xF883, 0x6108)  # strb r6, [r3, #264]
    data(2, 0xF819, 0x6005)  # ldrb r6, [r9, r5]
    data(2, 0xF803, 0x6B01)  # strb r6, [r3], #1
    orr(r4, r6)
    data(2, 0x4451)  # add r1, r10
    data(2, 0x445A)  # add r2, r11
    label(TEST)
    cmp(r3, r7)
    bcc(STEP)
    mov(r0, r4)
    pop({r8, r9, r10, r11})


@micropython.asm_thumb
def carpet_top(r0, r1, r2):
    # In the loop: r1 and r2 first and end as addresses, r3 score and r4 best (both plus 24), r5 the best's address.
    add(r1, r1, r0)
    add(r2, r2, r0)
    mov(r3, 24)
    mov(r4, 24 + 11)
    movw(r5, 264)
    add(r5, r5, r0)

    label(STEP)
    cmp(r2, r1)
    bls(DONE)
    data(2, 0xF812, 0x6D01)  # ldrb r6, [r2, #-1]!
    lsr(r7, r6, 1)  # green goes into the carry
    bcc(OTHER)
    ite(eq)
    add(r3, 3)
    add(r3, 1)
    cmp(r3, r4)
    ble(STEP)
    mov(r4, r3)
    mov(r5, r2)
    b(STEP)

    label(OTHER)
    cmp(r6, 2)
    it(eq)
    add(r3, 1)
    sub(r3, 3)
    bpl(STEP)
    mov(r3, 0)
    b(STEP)

    label(DONE)
    sub(r0, r5, r0)


@micropython.asm_thumb
def next_rise(r0, r1, r2):
    # In the loop: r1 and r2 the addresses of the class two steps before `step` and `end`.
    sub(r0, 2)
    add(r1, r1, r0)
    add(r2, r2, r0)
    b(TEST)

    label(STEP)
    data(2, 0xF891, 0x3108)  # ldrb r3, [r1, #264]
    data(2, 0xF891, 0x410A)  # ldrb r4, [r1, #266]
    data(2, 0xEB03, 0x1353)  # add r3, r3, r3, lsr #5
    sub(r4, r4, r3)
    cmp(r4, 7)
    blt(NEXT)
    ldrb(r3, [r1, 0])
    lsr(r3, r3, 1)  # green goes into the carry
    bcs(DONE)
    label(NEXT)
    add(r1, 1)
    label(TEST)
    cmp(r1, r2)
    bcc(STEP)
    mov(r1, r2)

    label(DONE)
    sub(r0, r1, r0)


# An assembler function takes four arguments at most, so these pass theirs in an array.
@micropython.viper
def classify(frame: ptr8, radii: ptr8, correction: ptr8, light: ptr8, table: ptr8, classes: ptr8, first: int, end: int):
    arguments = ptr32(_arguments)
    arguments[0] = int(frame)
    arguments[1] = int(radii)
    arguments[2] = int(correction)
    arguments[3] = int(table)
    arguments[4] = int(classes)
    arguments[5] = first
    arguments[6] = end
    arguments[7] = int(light)
    _classify(_arguments)


@micropython.viper
def find_runs(classes: ptr8, first: int, end: int, color: int, shortest: int, runs: ptr16, capacity: int) -> int:
    arguments = ptr32(_arguments)
    arguments[0] = int(classes)
    arguments[1] = first
    arguments[2] = end
    arguments[3] = color
    arguments[4] = int(runs)
    arguments[5] = shortest
    arguments[6] = capacity
    return int(_find_runs(_arguments))


@micropython.viper
def join_runs(runs: ptr16, count: int, roots: ptr16, areas: ptr16, links: ptr16):
    arguments = ptr32(_arguments)
    arguments[0] = int(runs)
    arguments[1] = count
    arguments[2] = int(roots)
    arguments[3] = int(areas)
    arguments[4] = int(links)
    _join_runs(_arguments)
    _chain_runs(_arguments)


@micropython.viper
def copy_line(
    frame: ptr8, classes: ptr8, x: int, y: int, step_x: int, step_y: int, out: ptr8, first: int, end: int
) -> int:
    arguments = ptr32(_arguments)
    arguments[0] = int(frame)
    arguments[1] = int(classes)
    arguments[2] = x
    arguments[3] = y
    arguments[4] = step_x
    arguments[5] = step_y
    arguments[6] = int(out)
    arguments[7] = first
    arguments[8] = end
    return int(_copy_line(_arguments))
