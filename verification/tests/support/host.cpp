// Drives the Verilated core through its generated C driver, with a compressing amplifier in the loop.
#include <complex>
#include <cstdio>
#include <deque>
#include <fstream>
#include <vector>

#include "checked_bus.h"

using Sample = std::complex<double>;
static const unsigned LOOP_DELAY = 20;
static std::deque<uint32_t> cable(LOOP_DELAY, 0);
static bool connected = true;

static uint32_t packed(Sample x) {
    return uint16_t(std::lround(x.real() * 32768)) | uint32_t(uint16_t(std::lround(x.imag() * 32768))) << 16;
}

static void tick() {
    static double n = 0;
    Sample x = 0;
    for (double frequency : {-0.47, -0.301, -0.113, 0.071, 0.2593, 0.44}) x += std::polar(0.15, frequency * n);
    n++;
    Sample drive(int16_t(core->m_axis_tdata) / 32768.0, int16_t(core->m_axis_tdata >> 16) / 32768.0);
    cable.push_back(packed(Sample(0, 0.5) * drive * (1 - 0.15 * std::norm(drive))));
    core->s_axis_tdata = packed(x);
    core->s_axis_obs_tdata = connected ? cable.front() : 0;
    cable.pop_front();
    for (int level : {0, 1}) {
        core->aclk = level;
        core->eval();
    }
}

static std::vector<pwdpd_whitening_entry> whitening_file() {
    std::vector<pwdpd_whitening_entry> entries;
    std::ifstream file("rtl/pwdpd_whitening.mem");
    for (uint64_t word; file >> std::hex >> word;)
        entries.push_back({{int32_t(word & 0x3ffff), int32_t(word >> 18 & 0x3ffff)}, uint32_t(word >> 36)});
    return entries;
}

static void check_peak_reduction(const pwdpd_bus *bus) {
    auto clipped_soon = [&] {
        for (int clock = 0; clock < 2000; clock++) tick();
        pwdpd_take(bus, PWDPD_REG_CFR_CLIPPED);
        for (int clock = 0; clock < 2000; clock++) tick();
        return pwdpd_take(bus, PWDPD_REG_CFR_CLIPPED);
    };
    CHECK(pwdpd_set_cfr_threshold(bus, 20000));
    const uint32_t with_pulse = clipped_soon();
    static const int16_t silence[PWDPD_CFR_TAPS][2] = {};
    CHECK(pwdpd_load_cfr_pulse(bus, silence) && pwdpd_read(bus, PWDPD_REG_CFR_THRESHOLD) == 20000);
    CHECK(clipped_soon() > with_pulse);

    CHECK(pwdpd_set_cfr_threshold(bus, 8000) && clipped_soon() > 0 && pwdpd_take_missed_peaks(bus) > 0);
    CHECK(!pwdpd_set_cfr_threshold(bus, PWDPD_CFR_OFF + 1));
    CHECK(pwdpd_set_cfr_threshold(bus, PWDPD_CFR_OFF) && clipped_soon() == 0);
    pwdpd_take_missed_peaks(bus);
    CHECK(pwdpd_take_missed_peaks(bus) == 0);
}

int main() {
    core = new Vpwdpd;
    core->s_axis_tvalid = core->s_axis_obs_tvalid = core->m_axis_tready = core->s_axil_bready = core->s_axil_rready = 1;
    core->s_axil_wstrb = 15;
    tick();
    core->aresetn = 1;
    const pwdpd_bus bus = {bus_read, bus_write, nullptr};
    CHECK(pwdpd_present(&bus));

    check_peak_reduction(&bus);

    pwdpd_put_word(&bus, 0, 1, 2, {123, -456});
    CHECK(pwdpd_commit(&bus, 0));
    pwdpd_bypass(&bus, true);
    pwdpd_bypass(&bus, false);

    const pwdpd_feedback feedback = {LOOP_DELAY, {0, 0, 0, 65536, 0, 0}, {0, -2 * 8192}};
    pwdpd_set_feedback(&bus, &feedback);
    pwdpd_write(&bus, PWDPD_REG_STEP, 1 << 13);
    pwdpd_select_set(&bus, 1);
    CHECK(pwdpd_reset_to_unity(&bus, 1));

    // With no whitening nothing moves; with the real one the error falls.
    pwdpd_load_whitening(&bus, std::vector<pwdpd_whitening_entry>(PWDPD_WHITENING_ENTRIES).data());
    CHECK(pwdpd_step(&bus));
    CHECK(pwdpd_get_word(&bus, 1, 1, 6).re == 0);
    const double without_dpd = pwdpd_error_power(&bus);
    CHECK(whitening_file().size() == PWDPD_WHITENING_ENTRIES);
    pwdpd_load_whitening(&bus, whitening_file().data());
    pwdpd_run(&bus);
    while (pwdpd_read(&bus, PWDPD_REG_BLOCK_COUNT) < 20) continue;
    CHECK(pwdpd_freeze(&bus));
    std::printf("error power: %g, then %g\n", without_dpd, pwdpd_error_power(&bus));
    CHECK(pwdpd_error_power(&bus) < without_dpd / 50);
    CHECK(pwdpd_get_word(&bus, 1, 1, 6).re != 0);
    CHECK(pwdpd_get_word(&bus, 0, 1, 2).im == -456);

    pwdpd_take_status(&bus);
    connected = false;
    CHECK(pwdpd_step(&bus));
    CHECK(pwdpd_take_status(&bus) == (PWDPD_ENGINE_STATUS_FEEDBACK_LOST | PWDPD_ENGINE_STATUS_ROLLED_BACK));
    CHECK(pwdpd_take_status(&bus) == 0);
}
