// Plays a signal in a loop through the Verilated core. Writes one lap of the output for each set as it powers up, and
// again after the driver has restored a state under traffic. Usage: restoring_host INPUT.ci16 STATE OUTPUT.ci16
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "Vpwdpd.h"
#include "axil_master.h"
#include "pwdpd.h"

static Vpwdpd *core;
static std::vector<uint32_t> input, lap;
static size_t taken, given;

static void check(bool holds, const char *what) {
    if (!holds) std::fprintf(stderr, "failed: %s\n", what), std::exit(1);
}

static void tick() {
    core->s_axis_tdata = input[taken % input.size()], core->aclk = 0;
    core->eval();
    check(taken == 0 || core->s_axis_tready, "the stream never stops");
    taken += core->s_axis_tready;
    if (core->m_axis_tvalid) lap[given++ % lap.size()] = core->m_axis_tdata;
    core->aclk = 1;
    core->eval();
}

static uint32_t bus_read(void *, uint32_t offset) { return axil_read(core, tick, offset).value; }

static void bus_write(void *, uint32_t offset, uint32_t value) { check(!axil_write(core, tick, offset, value), "a write"); }

static void write_each_condition(const pwdpd_bus *bus, std::FILE *output) {
    for (uint32_t set : {PWDPD_SET_FOR_MINUS_20_C, PWDPD_SET_FOR_HOT}) {
        check(pwdpd_select_set(bus, set), "select_set");
        for (size_t clock = 0; clock < 2 * lap.size(); clock++) tick();
        std::fwrite(lap.data(), sizeof lap[0], lap.size(), output);
    }
}

int main(int, char **arguments) {
    std::FILE *samples = std::fopen(arguments[1], "rb"), *output = std::fopen(arguments[3], "wb");
    for (uint32_t sample; std::fread(&sample, sizeof sample, 1, samples);) input.push_back(sample);
    lap.resize(input.size());
    static pwdpd_state state;
    check(std::fread(&state, sizeof state, 1, std::fopen(arguments[2], "rb")), "reading the state");

    core = new Vpwdpd;
    core->s_axis_tvalid = core->m_axis_tready = core->s_axil_bready = core->s_axil_rready = 1, core->s_axil_wstrb = 15;
    for (int level : {0, 1}) core->aclk = level, core->eval();
    core->aresetn = 1;
    const pwdpd_bus bus = {bus_read, bus_write, nullptr};
    check(pwdpd_present(&bus), "present");
    write_each_condition(&bus, output);
    check(pwdpd_restore_state(&bus, &state), "restore_state");
    write_each_condition(&bus, output);
    return std::fclose(output);
}
