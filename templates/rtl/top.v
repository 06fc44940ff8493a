<%- import "macros.v" as m -%>
// A piecewise digital predistorter with <( core.plan.terms.len() )> terms in <( core.plan.regions() )> region(s). README.md is its data sheet.
//
// s_axis takes <( core.lanes )> sample(s) a beat, I in the low 16 bits and Q in the high; m_axis gives one beat for each,
// <( core.schedule.latency() )> clocks later when nothing stalls. s_axil reaches the registers. The reset is synchronous.
<% call m::preamble() %>

module <( core.name )> (
    input  wire        aclk,
    input  wire        aresetn,

    input  wire [<( core.beat_msb() )>:0] s_axis_tdata,
    input  wire        s_axis_tvalid,
    output wire        s_axis_tready,
    input  wire        s_axis_tlast,

    output wire [<( core.beat_msb() )>:0] m_axis_tdata,
    output wire        m_axis_tvalid,
    input  wire        m_axis_tready,
    output wire        m_axis_tlast,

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

    localparam LANES       = <( core.lanes )>;
    localparam BANK_BITS   = <( core.bank_bits )>;
    localparam REGION_BITS = <( core.region_bits )>;
    localparam TERM_BITS   = <( core.term_bits )>;

    // ---- Registers ----

    wire [11:0] address;
    wire [31:0] write_data, read_data;
    wire        write, readable, writable;
    wire        unused_protection = ^{s_axil_awprot, s_axil_arprot};

    <( core.name )>_axil axil (
        .clk(aclk), .resetn(aresetn),
        .awaddr(s_axil_awaddr), .awvalid(s_axil_awvalid), .awready(s_axil_awready),
        .wdata(s_axil_wdata), .wstrb(s_axil_wstrb), .wvalid(s_axil_wvalid), .wready(s_axil_wready),
        .bresp(s_axil_bresp), .bvalid(s_axil_bvalid), .bready(s_axil_bready),
        .araddr(s_axil_araddr), .arvalid(s_axil_arvalid), .arready(s_axil_arready),
        .rdata(s_axil_rdata), .rresp(s_axil_rresp), .rvalid(s_axil_rvalid), .rready(s_axil_rready),
        .address(address), .write(write), .write_data(write_data),
        .read_data(read_data), .readable(readable), .writable(writable)
    );

    wire                   bypass, commit, busy, restoring, word_write, out_valid;
    wire [BANK_BITS-1:0]   live_bank;
    wire [REGION_BITS-1:0] region;
    wire [TERM_BITS-1:0]   term;
    wire [63:0]            new_word, stored_word;
    wire [LANES-1:0]       saturated;
<%- if !core.edges.is_empty() %>
    wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] edges;
<%- endif %>

    <( core.name )>_registers registers (
        .clk(aclk), .resetn(aresetn),
        .address(address), .write(write), .write_data(write_data),
        .read_data(read_data), .readable(readable), .writable(writable),
        .bypass(bypass), .commit(commit), .busy(busy), .live_bank(live_bank),
        .saturated(saturated & {LANES{out_valid}}),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
        .region(region), .term(term), .word_write(word_write), .new_word(new_word), .stored_word(stored_word)
    );

    // ---- Coefficients ----

    wire                   load_valid;
    wire [TERM_BITS-1:0]   load_term;
    wire [BANK_BITS-1:0]   load_bank;
    wire [REGION_BITS-1:0] load_region;
    wire [2*<( core.plan.load.to.bits )>-1:0]        load_coefficient;

    <( core.name )>_store store (
        .clk(aclk), .resetn(aresetn),
        .region(region), .term(term), .write(word_write), .new_word(new_word), .word(stored_word), .commit(commit),
        .busy(busy), .restoring(restoring), .live_bank(live_bank),
        .load_valid(load_valid), .load_term(load_term), .load_bank(load_bank), .load_region(load_region),
        .load_coefficient(load_coefficient)
    );

    // ---- Samples: intake, datapath, queue ----

    wire                 valid_s0, advance_s0, out_last;
    wire [LANES*2*<( core.plan.formats.input.bits )>-1:0] x_s0;
    wire [LANES*32-1:0]  y;
    reg                  last_s0, bypass_s0;
    reg  [BANK_BITS-1:0] bank_s0;

    always @(posedge aclk) {last_s0, bypass_s0, bank_s0} <= {s_axis_tlast, bypass, live_bank};

    <( core.name )>_intake intake (
        .clk(aclk), .resetn(aresetn), .hold(restoring), .delivered(m_axis_tvalid && m_axis_tready),
        .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready),
        .valid_s0(valid_s0), .advance_s0(advance_s0), .x_s0(x_s0)
    );

    <( core.name )>_datapath datapath (
        .clk(aclk), .resetn(aresetn),
        .valid_s0(valid_s0), .advance_s0(advance_s0), .last_s0(last_s0), .bypass_s0(bypass_s0), .bank_s0(bank_s0),
        .x_s0(x_s0),
        .load_valid(load_valid), .load_term(load_term), .load_bank(load_bank), .load_region(load_region),
        .load_coefficient(load_coefficient),<% if !core.edges.is_empty() %> .load_edges(edges),<% endif %>
        .valid(out_valid), .last(out_last), .y(y), .saturated(saturated)
    );

    <( core.name )>_queue #(.BITS(1 + LANES * 32), .ADDRESS_BITS(<( core.queue_bits() )>)) queue (
        .clk(aclk), .resetn(aresetn), .in_valid(out_valid), .in_data({out_last, y}),
        .out_valid(m_axis_tvalid), .out_ready(m_axis_tready), .out_data({m_axis_tlast, m_axis_tdata})
    );

endmodule

`default_nettype wire

