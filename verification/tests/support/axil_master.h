// One AXI4-Lite access at a time to a Verilated core, whose `bready` and `rready` are high. `tick` runs one bus clock.
#pragma once
#include <cstdint>

struct Answer {
    uint32_t value, response;
};

template <class Core> Answer axil_read(Core *core, void (*tick)(), uint32_t offset) {
    core->s_axil_araddr = offset, core->s_axil_arvalid = 1;
    while (!core->s_axil_arready) tick();
    tick(), core->s_axil_arvalid = 0;
    while (!core->s_axil_rvalid) tick();
    Answer answer = {core->s_axil_rdata, core->s_axil_rresp};
    tick();
    return answer;
}

// Returns the response.
template <class Core> uint32_t axil_write(Core *core, void (*tick)(), uint32_t offset, uint32_t value) {
    core->s_axil_awaddr = offset, core->s_axil_wdata = value, core->s_axil_awvalid = core->s_axil_wvalid = 1;
    while (!core->s_axil_awready) tick();
    tick(), core->s_axil_awvalid = core->s_axil_wvalid = 0;
    while (!core->s_axil_bvalid) tick();
    uint32_t response = core->s_axil_bresp;
    tick();
    return response;
}
