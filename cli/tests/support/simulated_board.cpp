// board.h for examples/integration/radio.v in Verilator, with an amplifier between its DAC and its ADC.
//
// The device's name says what goes wrong: `sound`, `cable-out`, `too-loud` or `no-clock`.
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <string>
#include <vector>

#include "../../../verification/tests/support/axil_master.h"
#include "Vradio.h"
#include "board.h"

using Sample = std::complex<double>;
// Half periods in picoseconds.
static const long DAC = 2035, ADC = 1601, BUS = 5003;
// In DAC clocks: the ADC listens elsewhere for the end of each frame.
static const long FRAME = 50000, RECEIVING = 7000, LOOP_DELAY = 43;

static Vradio *radio;
static std::string fault;
static std::vector<uint32_t> traffic;
static std::deque<uint32_t> cable(LOOP_DELAY, 0);
static long next_dac = DAC, next_adc = ADC, next_bus = BUS, samples, dac_clocks;

static Sample unpacked(uint32_t code) { return Sample(int16_t(code), int16_t(code >> 16)) / 32768.0; }
static uint32_t packed(Sample x) {
    return uint16_t(std::lround(x.real() * 32768)) | uint32_t(uint16_t(std::lround(x.imag() * 32768))) << 16;
}

static void dac_fell(bool was_taken) {
    Sample x = unpacked(radio->dac_data), y = x * (1 - 0.2 * std::norm(x)) * std::polar(0.5, 2 + 0.15 * std::norm(x));
    radio->receiving = ++dac_clocks % FRAME > FRAME - RECEIVING;
    cable.push_back(radio->receiving ? rand() : fault == "cable-out" ? 0 : packed(y));
    samples += was_taken;
    radio->baseband_tdata = fault == "too-loud" && samples > 30000 ? 0x60006000 : traffic[samples % traffic.size()];
}

static void adc_fell() {
    radio->adc_valid = cable.size() > LOOP_DELAY && rand() % 8;
    if (radio->adc_valid) radio->adc_data = cable.front(), cable.pop_front();
}

// Runs until the bus clock has risen and fallen.
static void bus_tick() {
    static bool was_taken;
    for (;;) {
        if (next_dac <= next_adc && next_dac <= next_bus) {
            next_dac += DAC;
            if (fault == "no-clock") continue;
            if (!radio->dac_clk) was_taken = radio->baseband_tready;
            radio->dac_clk ^= 1, radio->eval();
            if (!radio->dac_clk) dac_fell(was_taken);
        } else if (next_adc <= next_bus) {
            next_adc += ADC, radio->adc_clk ^= 1, radio->eval();
            if (!radio->adc_clk) adc_fell();
        } else {
            next_bus += BUS, radio->bus_clk ^= 1, radio->eval();
            if (!radio->bus_clk) return;
        }
    }
}

static void check(uint32_t response, uint32_t offset) {
    if (response) std::printf("BUS ERROR at %x\n", offset), std::exit(3);
}

static uint32_t read_register(void *, uint32_t offset) {
    Answer answer = axil_read(radio, bus_tick, offset);
    check(answer.response, offset);
    return answer.value;
}

static void write_register(void *, uint32_t offset, uint32_t value) {
    check(axil_write(radio, bus_tick, offset, value), offset);
}

bool board_open(const char *device, pwdpd_bus *bus) {
    std::ifstream file("traffic.ci16", std::ios::binary);
    for (uint32_t code; file.read(reinterpret_cast<char *>(&code), sizeof code);) traffic.push_back(code);
    fault = device, radio = new Vradio;
    radio->s_axil_wstrb = 15, radio->s_axil_bready = radio->s_axil_rready = radio->baseband_tvalid = 1;
    for (int clock = 0; clock < 20; clock++) radio->resetn = clock > 10, bus_tick();
    *bus = {read_register, write_register, nullptr};
    return true;
}

bool board_wait_for_interrupt(void) {
    for (long clock = 0; !radio->irq; clock++) {
        if (clock > 1000000) std::puts("NO INTERRUPT"), std::exit(3);
        bus_tick();
    }
    return true;
}
