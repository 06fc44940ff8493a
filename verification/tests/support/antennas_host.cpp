// Two antennas with unlike traffic, amplifiers and cables at once, and a slow receiver of 12 bits behind a switch.
#include <complex>
#include <cstdio>
#include <cstring>
#include <deque>
#include <random>
#include <vector>

#include "checked_bus.h"

using Sample = std::complex<double>;
static const unsigned DECIMATION = 2, SETTLING_CLOCKS = 3000;
static std::deque<Sample> cables[2] = {std::deque<Sample>(21), std::deque<Sample>(70)};
static const Sample GAINS[2] = {{0, 0.5}, {-0.6, 0.2}};
static const double COMPRESSIONS[2] = {0.15, 0.12};
static bool connected[2] = {true, true};

static uint32_t packed(Sample x, double full_scale) {
    return uint16_t(std::lround(x.real() * full_scale)) | uint32_t(uint16_t(std::lround(x.imag() * full_scale))) << 16;
}

// Tones of any phase, which fill a sixth of the band, at the level of the training signal.
static const std::vector<Sample> traffic = [] {
    std::vector<Sample> sum(1 << 14);
    std::mt19937 random(1);
    for (int bin = -1300; bin <= 1300; bin += 1 + random() % 16) {
        const double phase = random() % 6283 / 1000.0;
        for (size_t n = 0; n < sum.size(); n++) sum[n] += std::polar(0.025, phase + 2 * M_PI * bin * n / sum.size());
    }
    for (Sample &x : sum) x /= std::max(1.0, std::abs(x) / 0.8);
    return sum;
}();

static void tick() {
    static unsigned n = 0, position = 0, moved_at = 0;
    n++;
    core->s_axis_tdata = 0;
    for (unsigned antenna = 0; antenna < 2; antenna++) {
        const Sample x = traffic[(n + 7919 * antenna) % traffic.size()];
        core->s_axis_tdata |= uint64_t(packed(x, 32768)) << 32 * antenna;
        const uint32_t sent = core->m_axis_tdata >> 32 * antenna;
        const Sample drive(int16_t(sent) / 32768.0, int16_t(sent >> 16) / 32768.0);
        cables[antenna].push_back(GAINS[antenna] * drive * (1 - COMPRESSIONS[antenna] * std::norm(drive)));
        cables[antenna].pop_front();
    }
    if (position != core->observed_antenna) position = core->observed_antenna, moved_at = n;
    // While the switch settles, the receiver is overdriven.
    const Sample heard = n - moved_at < SETTLING_CLOCKS ? Sample(-1, -1) : cables[position].front() * double(connected[position]);
    core->s_axis_obs_tdata = packed(heard, 2048) & 0x0fff0fff;
    core->s_axis_obs_tvalid = n % DECIMATION == 0;
    for (int level : {0, 1}) {
        core->aclk = level;
        core->eval();
    }
}

static const pwdpd_bus bus = {bus_read, bus_write, nullptr};

static void run_for(uint32_t rounds) {
    CHECK(pwdpd_select_antenna(&bus, 0) && pwdpd_run(&bus) && pwdpd_select_antenna(&bus, 1));
    const uint32_t last = pwdpd_read(&bus, PWDPD_REG_BLOCK_COUNT) + rounds;
    while (pwdpd_read(&bus, PWDPD_REG_BLOCK_COUNT) < last) continue;
    CHECK(pwdpd_freeze(&bus));
}

int main() {
    core = new Vpwdpd;
    core->s_axis_tvalid = core->m_axis_tready = core->s_axil_bready = core->s_axil_rready = 1;
    core->s_axil_wstrb = 15;
    tick();
    core->aresetn = 1;
    CHECK(pwdpd_present(&bus) && !pwdpd_select_antenna(&bus, PWDPD_ANTENNAS));
    CHECK(pwdpd_write(&bus, PWDPD_REG_STEP, 1 << 13));
    for (uint32_t antenna = 0; antenna < 2; antenna++) CHECK(pwdpd_reset_to_unity(&bus, PWDPD_SET_OF(antenna, 0)));

    double without_dpd[2];
    for (uint32_t antenna = 0; antenna < 2; antenna++) {
        CHECK(pwdpd_select_antenna(&bus, antenna) && pwdpd_step(&bus));
        without_dpd[antenna] = pwdpd_read(&bus, PWDPD_REG_ALIGNED_ERROR);
    }
    // Short blocks differ in their peaks, and so in their errors.
    const uint32_t ROUNDS = 40, AVERAGED = 8;
    run_for(ROUNDS);
    double with_dpd[2] = {};
    for (uint32_t round = 0; round < AVERAGED; round++) {
        run_for(1);
        for (uint32_t antenna = 0; antenna < 2; antenna++) {
            CHECK(pwdpd_select_antenna(&bus, antenna));
            with_dpd[antenna] += pwdpd_read(&bus, PWDPD_REG_ALIGNED_ERROR) / double(AVERAGED);
        }
    }
    for (uint32_t antenna = 0; antenna < 2; antenna++) {
        CHECK(pwdpd_select_antenna(&bus, antenna));
        CHECK(with_dpd[antenna] < without_dpd[antenna] / 50 && pwdpd_read(&bus, PWDPD_REG_UPDATE_COUNT) >= ROUNDS);
        CHECK(std::abs(int(pwdpd_read(&bus, PWDPD_REG_DELAY)) - int(cables[antenna].size())) <= int(DECIMATION));
        CHECK(!(pwdpd_take_status(&bus) & PWDPD_ENGINE_STATUS_FEEDBACK_CLIPPED));
    }

    static pwdpd_state saved, again;
    CHECK(pwdpd_save_state(&bus, &saved) && std::memcmp(saved.words[0], saved.words[1], sizeof saved.words[0]));
    connected[0] = false;
    run_for(2);
    CHECK(pwdpd_take_status(&bus) == 0 && pwdpd_select_antenna(&bus, 0) && pwdpd_take_status(&bus) & PWDPD_ENGINE_STATUS_FEEDBACK_LOST);
    CHECK(pwdpd_restore_state(&bus, &saved) && pwdpd_save_state(&bus, &again) && !std::memcmp(&saved, &again, sizeof saved));
}
