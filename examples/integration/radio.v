// A transmit path with a pwdpd core in it, between a DAC and an observation ADC. The three clocks are unrelated.

`timescale 1ns / 1ps
`default_nettype none

module radio (
    input  wire        resetn,  // in any clock

    // The DAC takes a sample in every clock. It gets zeros while the baseband has none.
    input  wire        dac_clk,
    input  wire [31:0] baseband_tdata,
    input  wire        baseband_tvalid,
    output wire        baseband_tready,
    input  wire        receiving,  // the ADC listens to the antenna, not to the amplifier
    output wire [31:0] dac_data,

    // The ADC samples at the DAC's rate, and its link delivers them in a faster clock, with gaps.
    input  wire        adc_clk,
    input  wire [31:0] adc_data,
    input  wire        adc_valid,

    // To the processor.
    input  wire        bus_clk,
    output wire        irq,
    input  wire [11:0] s_axil_awaddr,
    input  wire [2:0]  s_axil_awprot,
    input  wire        s_axil_awvalid,
    output wire        s_axil_awready,
    input  wire [31:0] s_axil_wdata,
    input  wire [3:0]  s_axil_wstrb,
    input  wire        s_axil_wvalid,
    output wire        s_axil_wready,
    output wire [1:0]  s_axil_bresp,
    output wire        s_axil_bvalid,
    input  wire        s_axil_bready,
    input  wire [11:0] s_axil_araddr,
    input  wire [2:0]  s_axil_arprot,
    input  wire        s_axil_arvalid,
    output wire        s_axil_arready,
    output wire [31:0] s_axil_rdata,
    output wire [1:0]  s_axil_rresp,
    output wire        s_axil_rvalid,
    input  wire        s_axil_rready
);

    wire dac_resetn, adc_resetn, bus_resetn;

    pwdpd_synchroniser reset_dac (.clk(dac_clk), .in(resetn), .out(dac_resetn));
    pwdpd_synchroniser reset_adc (.clk(adc_clk), .in(resetn), .out(adc_resetn));
    pwdpd_synchroniser reset_bus (.clk(bus_clk), .in(resetn), .out(bus_resetn));

    // The core's output is zero unless it is valid, so the DAC needs no tvalid.
    wire unused_valid, unused_last, unused_ready;

    pwdpd dpd (
        .aclk(dac_clk), .aresetn(dac_resetn), .hold(receiving),
        .s_axis_tdata(baseband_tdata), .s_axis_tvalid(baseband_tvalid), .s_axis_tready(baseband_tready), .s_axis_tlast(1'b0),
        .m_axis_tdata(dac_data), .m_axis_tvalid(unused_valid), .m_axis_tready(1'b1), .m_axis_tlast(unused_last),

        .s_axis_obs_aclk(adc_clk), .s_axis_obs_aresetn(adc_resetn),
        .s_axis_obs_tdata(adc_data), .s_axis_obs_tvalid(adc_valid), .s_axis_obs_tready(unused_ready), .s_axis_obs_tlast(1'b0),

        .s_axil_aclk(bus_clk), .s_axil_aresetn(bus_resetn), .irq(irq),
        .s_axil_awaddr(s_axil_awaddr), .s_axil_awprot(s_axil_awprot), .s_axil_awvalid(s_axil_awvalid),
        .s_axil_awready(s_axil_awready), .s_axil_wdata(s_axil_wdata), .s_axil_wstrb(s_axil_wstrb),
        .s_axil_wvalid(s_axil_wvalid), .s_axil_wready(s_axil_wready), .s_axil_bresp(s_axil_bresp),
        .s_axil_bvalid(s_axil_bvalid), .s_axil_bready(s_axil_bready), .s_axil_araddr(s_axil_araddr),
        .s_axil_arprot(s_axil_arprot), .s_axil_arvalid(s_axil_arvalid), .s_axil_arready(s_axil_arready),
        .s_axil_rdata(s_axil_rdata), .s_axil_rresp(s_axil_rresp), .s_axil_rvalid(s_axil_rvalid),
        .s_axil_rready(s_axil_rready)
    );

endmodule

`default_nettype wire
