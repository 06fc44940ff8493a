<%- import "macros.v" as m -%>
<%- macro interface(kind, bus, signal) -%>
(* X_INTERFACE_INFO = "xilinx.com:interface:<( kind )>:1.0 <( bus )> <( signal )>" *)
<%- endmacro -%>
// A piecewise digital predistorter with <( core.correction().terms.len() )> terms in <( core.correction().regions() )> region(s). README.md is its data sheet.
//
// s_axis takes <( core.lanes )> sample(s) a beat, I in the low 16 bits and Q in the high; m_axis gives one beat for each,
// <( core.plan.latency() )> clocks later when nothing stalls. s_axil reaches the registers. The reset is synchronous.
<% call m::preamble() %>

module <( core.name )> (
    // The attributes are those by which Vivado groups ports into interfaces. Other tools ignore them.
    (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 aclk CLK" *)
    (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF s_axis:<% if core.engine.is_some() %>s_axis_obs:<% endif %>m_axis:s_axil, ASSOCIATED_RESET aresetn" *)
    input  wire aclk,
    (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 aresetn RST" *)
    (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_LOW" *)
    input  wire aresetn,

    <% call interface("axis", "s_axis", "TDATA") %>
    input  wire [<( core.beat_msb() )>:0] s_axis_tdata,
    <% call interface("axis", "s_axis", "TVALID") %>
    input  wire        s_axis_tvalid,
    <% call interface("axis", "s_axis", "TREADY") %>
    output wire        s_axis_tready,
    <% call interface("axis", "s_axis", "TLAST") %>
    input  wire        s_axis_tlast,
<%- if core.sets > 1 %>
    <% call interface("axis", "s_axis", "TUSER") %>
    input  wire [7:0]  s_axis_tuser,
<%- endif %>
<%- if core.engine.is_some() %>

    <% call interface("axis", "s_axis_obs", "TDATA") %>
    input  wire [<( core.beat_msb() )>:0] s_axis_obs_tdata,
    <% call interface("axis", "s_axis_obs", "TVALID") %>
    input  wire        s_axis_obs_tvalid,
    <% call interface("axis", "s_axis_obs", "TREADY") %>
    output wire        s_axis_obs_tready,
    <% call interface("axis", "s_axis_obs", "TLAST") %>
    input  wire        s_axis_obs_tlast,
<%- endif %>

    <% call interface("axis", "m_axis", "TDATA") %>
    output wire [<( core.beat_msb() )>:0] m_axis_tdata,
    <% call interface("axis", "m_axis", "TVALID") %>
    output wire        m_axis_tvalid,
    <% call interface("axis", "m_axis", "TREADY") %>
    input  wire        m_axis_tready,
    <% call interface("axis", "m_axis", "TLAST") %>
    output wire        m_axis_tlast,

    (* X_INTERFACE_PARAMETER = "PROTOCOL AXI4LITE" *)
    <% call interface("aximm", "s_axil", "AWADDR") %>
    input  wire [11:0] s_axil_awaddr,
    <% call interface("aximm", "s_axil", "AWPROT") %>
    input  wire [2:0]  s_axil_awprot,
    <% call interface("aximm", "s_axil", "AWVALID") %>
    input  wire        s_axil_awvalid,
    <% call interface("aximm", "s_axil", "AWREADY") %>
    output wire        s_axil_awready,
    <% call interface("aximm", "s_axil", "WDATA") %>
    input  wire [31:0] s_axil_wdata,
    <% call interface("aximm", "s_axil", "WSTRB") %>
    input  wire [3:0]  s_axil_wstrb,
    <% call interface("aximm", "s_axil", "WVALID") %>
    input  wire        s_axil_wvalid,
    <% call interface("aximm", "s_axil", "WREADY") %>
    output wire        s_axil_wready,
    <% call interface("aximm", "s_axil", "BRESP") %>
    output wire [1:0]  s_axil_bresp,
    <% call interface("aximm", "s_axil", "BVALID") %>
    output wire        s_axil_bvalid,
    <% call interface("aximm", "s_axil", "BREADY") %>
    input  wire        s_axil_bready,
    <% call interface("aximm", "s_axil", "ARADDR") %>
    input  wire [11:0] s_axil_araddr,
    <% call interface("aximm", "s_axil", "ARPROT") %>
    input  wire [2:0]  s_axil_arprot,
    <% call interface("aximm", "s_axil", "ARVALID") %>
    input  wire        s_axil_arvalid,
    <% call interface("aximm", "s_axil", "ARREADY") %>
    output wire        s_axil_arready,
    <% call interface("aximm", "s_axil", "RDATA") %>
    output wire [31:0] s_axil_rdata,
    <% call interface("aximm", "s_axil", "RRESP") %>
    output wire [1:0]  s_axil_rresp,
    <% call interface("aximm", "s_axil", "RVALID") %>
    output wire        s_axil_rvalid,
    <% call interface("aximm", "s_axil", "RREADY") %>
    input  wire        s_axil_rready
);

    localparam LANES       = <( core.lanes )>;
    localparam SET_BITS    = <( core.set_bits )>;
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

    wire                   bypass, commit, unity, store_busy, host_write, out_valid;
    wire [SET_BITS-1:0]    live_set, host_set;
    wire [REGION_BITS-1:0] host_region;
    wire [TERM_BITS-1:0]   host_term;
    wire [63:0]            host_word, word;
    wire [LANES-1:0]       saturated;
    wire [<( core.sets )>*BANK_BITS-1:0] live_banks;
<%- if core.sets > 1 %>
    wire                   set_from_tuser;
<%- endif %>
<%- if !core.edges.is_empty() %>
    wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] edges;
<%- endif %>
<%- if core.engine.is_some() %>
    wire [31:0]            main_read_data, engine_read_data;
    wire                   main_readable, main_writable, engine_readable, engine_writable, engine_busy;

    assign read_data = main_read_data | engine_read_data;
    assign readable  = main_readable || engine_readable;
    assign writable  = main_writable || engine_writable;
<%- endif %>

    <( core.name )>_registers registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
<%- if core.engine.is_some() %>
        .read_data(main_read_data), .readable(main_readable), .writable(main_writable), .busy(store_busy || engine_busy),
<%- else %>
        .read_data(read_data), .readable(readable), .writable(writable), .busy(store_busy),
<%- endif %>
        .bypass(bypass), .live_set(live_set),<% if core.sets > 1 %> .set_from_tuser(set_from_tuser),<% endif %> .commit(commit), .unity(unity),
        .live_bank(live_banks[live_set*BANK_BITS +: BANK_BITS]), .saturated(saturated & {LANES{out_valid}}),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
        .set(host_set), .region(host_region), .term(host_term), .word_write(host_write), .new_word(host_word),
        .stored_word(word)
    );

    // ---- Coefficients ----

    wire                             restoring, load, loading, load_valid;
    wire [REGION_BITS+TERM_BITS-1:0] load_index;
    wire [BANK_BITS-1:0]             load_bank;
    wire [REGION_BITS-1:0]           load_region;
    wire [TERM_BITS-1:0]             load_term;
    wire [2*<( core.correction().load.to.bits )>-1:0]                  load_coefficient;
<%- if let Some(tables) = core.tables() %>
    wire [<( tables.load_bits )>-1:0]                    load_table;
<%- endif %>
<%- if core.engine.is_some() %>
    wire                             engine_has_store, engine_write, keep, publish, roll_back;
    wire [SET_BITS-1:0]              engine_set;
    wire [REGION_BITS+TERM_BITS-1:0] engine_read_index, engine_write_index;
    wire [63:0]                      engine_word, old_word, committed_word;
<%- endif %>

    <( core.name )>_store store (
        .clk(aclk), .resetn(aresetn), .word(word), .commit(commit), .unity(unity),
<%- if core.engine.is_some() %>
        .set(engine_has_store ? engine_set : host_set),
        .read_index(engine_has_store ? engine_read_index : {host_region, host_term}),
        .write_index(engine_has_store ? engine_write_index : {host_region, host_term}),
        .write(engine_write || host_write), .new_word(engine_has_store ? engine_word : host_word),
        .publish(publish), .roll_back(roll_back), .keep(keep), .old_word(old_word), .committed_word(committed_word),
<%- else %>
        .set(host_set), .read_index({host_region, host_term}),
        .write(host_write), .write_index({host_region, host_term}), .new_word(host_word),
<%- endif %>
        .busy(store_busy), .restoring(restoring), .live_banks(live_banks), .idle_bank(load_bank),
        .load(load), .loading(loading), .load_index(load_index)
    );

    <( core.name )>_loader loader (
        .clk(aclk), .resetn(aresetn), .start(load), .busy(loading), .index_s0(load_index), .word_s3(word),
<%- if core.correction().tables.is_some() %>
        .bank(load_bank), .load_table(load_table),
<%- endif %>
        .load_valid(load_valid), .load_region(load_region), .load_term(load_term), .load_coefficient(load_coefficient)
    );

    // ---- Samples: intake, datapath, queue ----

    wire                 valid_s0, advance_s0, out_last;
    wire [LANES*2*<( core.correction().formats.input.bits )>-1:0] x_s0;
    wire [LANES*32-1:0]  y;
    wire                 delivered = m_axis_tvalid && m_axis_tready;
    reg                  last_s0, bypass_s0;
    reg  [SET_BITS-1:0]  set_s0;
<%- if core.engine.is_some() %>
    wire [1:0]           tag_s0, out_tag, delivered_tag;
    wire                 excess_valid, excess_mark;
    wire [LANES*32-1:0]  excess;
<%- endif %>

    always @(posedge aclk) begin
        {last_s0, bypass_s0} <= {s_axis_tlast, bypass};
<%- if core.sets > 1 %>
        set_s0 <= set_from_tuser && s_axis_tuser < <( core.sets )> ? s_axis_tuser[SET_BITS-1:0] : live_set;
<%- else %>
        set_s0 <= live_set;
<%- endif %>
    end

    <( core.name )>_intake intake (
        .clk(aclk), .resetn(aresetn), .hold(restoring), .delivered(delivered),
        .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready),
        .valid_s0(valid_s0), .advance_s0(advance_s0), .x_s0(x_s0)
    );

    <( core.name )>_datapath datapath (
        .clk(aclk), .resetn(aresetn),
        .valid_s0(valid_s0), .advance_s0(advance_s0), .last_s0(last_s0), .bypass_s0(bypass_s0),
        .bank_s0(live_banks[set_s0*BANK_BITS +: BANK_BITS]), .intake_s0(x_s0),
        .load_valid(load_valid), .load_term(load_term), .load_bank(load_bank), .load_region(load_region),
        .load_coefficient(load_coefficient),<% if core.correction().tables.is_some() %> .load_table(load_table),<% endif %><% if !core.edges.is_empty() %> .load_edges(edges),<% endif %>
<%- if core.engine.is_some() %>
        .tag_s0(tag_s0), .tag(out_tag), .excess_valid(excess_valid), .excess_mark(excess_mark), .excess(excess),
<%- endif %>
        .valid(out_valid), .last(out_last), .y(y), .saturated(saturated)
    );
<% if core.engine.is_some() %>
    <( core.name )>_queue #(.BITS(3 + LANES * 32), .ADDRESS_BITS(<( core.queue_bits() )>)) queue (
        .clk(aclk), .resetn(aresetn), .in_valid(out_valid), .in_data({out_tag, out_last, y}),
        .out_valid(m_axis_tvalid), .out_ready(m_axis_tready), .out_data({delivered_tag, m_axis_tlast, m_axis_tdata})
    );

    // ---- The engine. An observation that it has no use for is dropped, never stalled ----

    wire unused_observed_last = s_axis_obs_tlast;

    assign s_axis_obs_tready = 1'b1;

    <( core.name )>_engine engine (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(engine_read_data), .readable(engine_readable), .writable(engine_writable),
        .host_commit(commit || unity), .host_set(host_set),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
        .in_valid(valid_s0), .in_beat(x_s0), .in_set(set_s0), .in_bypass(bypass_s0), .in_tag(tag_s0),
        .excess_valid(excess_valid), .excess_mark(excess_mark), .excess_beat(excess),
        .delivered(delivered), .delivered_tag(delivered_tag),
        .observed_valid(s_axis_obs_tvalid), .observed_beat(s_axis_obs_tdata),
        .busy(engine_busy), .store_busy(store_busy), .uses_store(engine_has_store), .set(engine_set),
        .read_index(engine_read_index), .word(word), .committed_word(committed_word),
        .write_index(engine_write_index), .word_write(engine_write), .new_word(engine_word),
        .keep(keep), .old_word(old_word), .publish(publish), .roll_back(roll_back)
    );
<%- else %>
    <( core.name )>_queue #(.BITS(1 + LANES * 32), .ADDRESS_BITS(<( core.queue_bits() )>)) queue (
        .clk(aclk), .resetn(aresetn), .in_valid(out_valid), .in_data({out_last, y}),
        .out_valid(m_axis_tvalid), .out_ready(m_axis_tready), .out_data({m_axis_tlast, m_axis_tdata})
    );
<%- endif %>

endmodule

`default_nettype wire

