// Calls every function of the driver at the wrong time and with wrong values. None may cause a bus error.
#include <cstdio>
#include <cstring>
#include <random>
#include <vector>

#include "checked_bus.h"

static void tick() {
    for (int level : {0, 1}) core->aclk = level, core->eval();
}

static const pwdpd_bus bus = {bus_read, bus_write, nullptr};

// The driver must refuse just what the core does.
static void try_every_address(bool running) {
    std::mt19937 random(1);
    for (uint32_t offset = 0; offset < 0x280; offset += 4) {
        for (int round = 0; round < 12; round++) {
            uint32_t value = (random() >> random() % 32) ^ (round % 4 ? 0 : ~0u), read;
            bool is_taken = pwdpd_write(&bus, offset, value);
            CHECK(running ? pwdpd_run(&bus) : pwdpd_freeze(&bus));
            bool is_read = pwdpd_try_read(&bus, offset, &read);
            expects_refusals = true;
            bus_read(nullptr, offset);
            CHECK(is_read || was_refused);
            if (!is_taken) bus_write(nullptr, offset, value);
            CHECK(is_taken || was_refused);
            expects_refusals = false;
        }
    }
}

int main() {
    core = new Vpwdpd;
    core->m_axis_tready = core->s_axil_bready = core->s_axil_rready = 1, core->s_axil_wstrb = 15;
    tick(), core->aresetn = 1;
    CHECK(pwdpd_present(&bus));

    pwdpd_feedback feedback = {20, {0, 0, 0, 65536, 0, 0}, {0, -8192}};
    std::vector<pwdpd_whitening_entry> whitening(PWDPD_WHITENING_ENTRIES);
    static pwdpd_state state, other;
    static pwdpd_recording recording;
    pwdpd_word word = {1, 2};
    CHECK(pwdpd_save_state(&bus, &state) && pwdpd_set_feedback(&bus, &feedback));
    CHECK(int32_t(pwdpd_read(&bus, PWDPD_REG_GAIN_IM)) == -8192);

    CHECK(pwdpd_run(&bus));
    CHECK(!pwdpd_set_feedback(&bus, &feedback) && !pwdpd_load_whitening(&bus, whitening.data()));
    CHECK(!pwdpd_put_word(&bus, 0, 0, 0, word) && !pwdpd_try_get_word(&bus, 0, 0, 0, &word) && pwdpd_get_word(&bus, 0, 0, 0).re == INT32_MIN);
    CHECK(!pwdpd_commit(&bus, 0) && !pwdpd_reset_to_unity(&bus, 0));
    CHECK(!pwdpd_save_state(&bus, &other) && !pwdpd_restore_state(&bus, &state) && !pwdpd_read_recording(&bus, &recording));
    CHECK(pwdpd_bypass(&bus, true) && pwdpd_select_set(&bus, 1) && pwdpd_take_status(&bus) == 0);

    CHECK(pwdpd_freeze(&bus));
    CHECK(!pwdpd_select_set(&bus, PWDPD_SETS) && !pwdpd_commit(&bus, PWDPD_SETS) && !pwdpd_reset_to_unity(&bus, 256));
    CHECK(!pwdpd_put_word(&bus, 0, PWDPD_REGIONS, 0, word) && !pwdpd_put_word(&bus, 0, 0, 65536, word));
    feedback.delay = 5, feedback.filter[5] = 1 << 18;
    CHECK(!pwdpd_set_feedback(&bus, &feedback) && pwdpd_read(&bus, PWDPD_REG_DELAY) == 20);
    CHECK(!pwdpd_write(&bus, PWDPD_REG_DELAY, 70000) && !pwdpd_write(&bus, PWDPD_REG_STEP, 65536));
    CHECK(!pwdpd_write(&bus, PWDPD_REG_MIN_SAMPLES, 4096) && !pwdpd_write(&bus, PWDPD_REG_WINDUP, 512));
    CHECK(pwdpd_load_whitening(&bus, whitening.data()) && !pwdpd_write(&bus, PWDPD_REG_WHITENING_IM, 0));
    whitening.back().exponent = 16;
    CHECK(!pwdpd_load_whitening(&bus, whitening.data()));

    try_every_address(false);
    CHECK(pwdpd_run(&bus));
    try_every_address(true);

    CHECK(pwdpd_freeze(&bus) && pwdpd_reset_to_unity(&bus, 1) && pwdpd_restore_state(&bus, &state));
    CHECK(pwdpd_save_state(&bus, &other) && std::memcmp(&state, &other, sizeof state) == 0);
}
