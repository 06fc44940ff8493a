// What the test programs share: a check that ends the program, and the driver's bus to their `core`.
#pragma once
#include <cstdio>
#include <cstdlib>

#include "Vpwdpd.h"
#include "axil_master.h"
#include "pwdpd.h"

#define CHECK(condition)                                    \
    if (!(condition)) {                                     \
        std::printf("line %d: %s\n", __LINE__, #condition); \
        std::exit(1);                                       \
    }

static Vpwdpd *core;
static bool was_refused, expects_refusals;
// One clock, which each program defines.
static void tick();

static void answered(uint32_t response) {
    was_refused = response != 0;
    CHECK(expects_refusals || !was_refused);
}

static uint32_t bus_read(void *, uint32_t offset) {
    Answer answer = axil_read(core, tick, offset);
    answered(answer.response);
    return answer.value;
}

static void bus_write(void *, uint32_t offset, uint32_t value) { answered(axil_write(core, tick, offset, value)); }
