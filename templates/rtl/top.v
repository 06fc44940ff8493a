<%- import "macros.v" as m -%>
<%- import "interfaces.v" as p -%>
<%- let separate = core.has_separate_clocks() -%>
<%- let blocks = chain.register_blocks(core) -%>
// A piecewise digital predistorter with <( core.correction().terms.len() )> term<( core.correction().terms.len()|pluralize )> in <( core.correction().regions() )> region<( core.correction().regions()|pluralize )>. README.md is its data sheet.
<%- if core.antennas > 1 %>
// It has a main path for each of <( core.antennas )> antennas. Their beats lie side by side in `tdata`, antenna 0 lowest.
<%- endif %>
//
// s_axis takes <( core.port_lanes() )> sample<( core.port_lanes()|pluralize )> a beat, I in the low 16 bits and Q in the high; m_axis gives <% if core.plan.interpolation() > 1 %><( core.span() )> samples for each such beat<% else %>one beat for each<% endif %>,
// <% if core.input_pace.is_folded() %>at most <% endif %><( core.plan.latency() )> clocks later when nothing stalls. s_axil reaches the registers. Resets are synchronous.
<% call m::preamble() %>

module <( core.name )> (
<% include "rtl/top_ports.v" %>
);

    localparam ANTENNAS     = <( core.antennas )>;
    localparam LANES        = <( core.lanes )>;
    localparam ADDRESS_BITS = <( registers::ADDRESS_BITS )>;
    localparam WORD_BITS    = <( WORD_BITS )>;  // of each part of a stored coefficient
    localparam SETS         = <( core.sets )>;  // of each antenna
    localparam SET_BITS     = <( core.set_bits )>;
    localparam STORED_BITS  = <( core.stored_set_bits() )>;  // of a set's number among those of all antennas
    localparam BANK_BITS    = <( core.bank_bits )>;
    localparam REGION_BITS  = <( core.region_bits )>;
    localparam TERM_BITS    = <( core.term_bits )>;

    // ---- The bus ----

    wire [ADDRESS_BITS-1:0] address;
    wire [31:0]             write_data, read_data;
    wire                    write, readable, writable;
    wire                    unused_protection = ^{s_axil_awprot, s_axil_arprot};
<% if separate %>
    <( core.name )>_bus_crossing bus_crossing (
        .bus_clk(s_axil_aclk), .bus_resetn(s_axil_aresetn), .clk(aclk), .resetn(aresetn),
<%- else %>
    <( core.name )>_axil axil (
        .clk(aclk), .resetn(aresetn),
<%- endif %>
        .awaddr(s_axil_awaddr), .awvalid(s_axil_awvalid), .awready(s_axil_awready),
        .wdata(s_axil_wdata), .wstrb(s_axil_wstrb), .wvalid(s_axil_wvalid), .wready(s_axil_wready),
        .bresp(s_axil_bresp), .bvalid(s_axil_bvalid), .bready(s_axil_bready),
        .araddr(s_axil_araddr), .arvalid(s_axil_arvalid), .arready(s_axil_arready),
        .rdata(s_axil_rdata), .rresp(s_axil_rresp), .rvalid(s_axil_rvalid), .rready(s_axil_rready),
        .address(address), .write(write), .write_data(write_data),
        .read_data(read_data), .readable(readable), .writable(writable)
    );

    // ---- Registers ----

    wire                      commit, unity, store_busy, empty, host_write;
    wire [STORED_BITS-1:0]    host_set;
    wire [REGION_BITS-1:0]    host_region;
    wire [TERM_BITS-1:0]      host_term;
    wire [2*WORD_BITS-1:0]    host_word, word;
    wire [BANK_BITS-1:0]      live_bank;
    wire [ANTENNAS-1:0]       bypass<% if core.sets > 1 %>, set_from_tuser<% endif %>;
    wire [ANTENNAS*LANES-1:0] saturated;
    wire [ANTENNAS*SET_BITS-1:0]       live_set;
    wire [ANTENNAS*SETS*BANK_BITS-1:0] live_banks;
<%- if core.antennas > 1 %>
    wire <( core.antenna_bits()|range )>              host_antenna;
    wire [ANTENNAS-1:0]       is_loaded;
<%- endif %>
<%- if !core.edges.is_empty() %>
    wire <( core.edges_bits()|range )>              edges;
<%- endif %>
<%- if core.engine.is_some() %>
    wire                      engine_busy, block_done;
    wire <( Event::ALL.len()|range )>              events;
<%- endif %>
<%- if core.hardware().interrupt %>
    wire [31:0]               causes;  // in the bits of IRQ_STATUS
<%- if separate %>
    wire                      launch_irq;
<%- endif %>
<%- endif %>

<% call m::merge_answers(blocks) %>

    <( core.name )>_registers registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(main_read_data), .readable(main_readable), .writable(main_writable), .busy(store_busy<% if core.engine.is_some() %> || engine_busy<% endif %>),
<%- if core.hardware().interrupt %>
        .causes(causes), .launch_irq(<% if separate %>launch_<% endif %>irq),
<%- endif %>
        <% if core.antennas > 1 %>.antenna(host_antenna), <% endif %>.bypass(bypass), .live_set(live_set),<% if core.sets > 1 %> .set_from_tuser(set_from_tuser),<% endif %> .commit(commit), .unity(unity), .empty(empty),
        .live_bank(live_bank), .saturated(saturated),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
        .set(host_set), .region(host_region), .term(host_term), .word_write(host_write), .new_word(host_word),
        .stored_word(word)
    );

    // ---- Coefficients ----

    wire                             restoring, load, loading, load_valid;
    wire [REGION_BITS+TERM_BITS-1:0] load_index;
    wire [BANK_BITS-1:0]             load_bank;
    wire [REGION_BITS-1:0]           load_region;
    wire [TERM_BITS-1:0]             load_term;
    wire <( (2 * core.correction().load.to.bits)|range )>                     load_coefficient;
<%- if let Some(tables) = core.tables() %>
    wire <( tables.load_bits|range )>                     load_table;
<%- endif %>
<%- if core.engine.is_some() %>
    wire                             engine_has_store, engine_write, keep, publish, roll_back;
    wire [STORED_BITS-1:0]           engine_set;
    wire [REGION_BITS+TERM_BITS-1:0] engine_read_index, engine_write_index;
    wire [2*WORD_BITS-1:0]           engine_word, committed_word;
<%- endif %>

    <( core.name )>_store store (
        .clk(aclk), .resetn(aresetn), .word(word), .commit(commit), .unity(unity),
<%- if core.engine.is_some() %>
        .set(engine_has_store ? engine_set : host_set),
        .read_index(engine_has_store ? engine_read_index : {host_region, host_term}),
        .write_index(engine_has_store ? engine_write_index : {host_region, host_term}),
        .write(engine_write || host_write), .new_word(engine_has_store ? engine_word : host_word),
        .publish(publish), .roll_back(roll_back), .keep(keep), .committed_word(committed_word),
<%- else %>
        .set(host_set), .read_index({host_region, host_term}),
        .write(host_write), .write_index({host_region, host_term}), .new_word(host_word),
<%- endif %>
        .empty(empty), .busy(store_busy), .restoring(restoring), .live_banks(live_banks), .idle_bank(load_bank),<% if core.antennas > 1 %> .is_loaded(is_loaded),<% endif %>
        .load(load), .loading(loading), .load_index(load_index)
    );

    <( core.name )>_loader loader (
        .clk(aclk), .resetn(aresetn), .start(load), .busy(loading), .index_s0(load_index), .word_s3(word),
<%- if core.correction().tables.is_some() %>
        .bank(load_bank), .load_table(load_table),
<%- endif %>
        .load_valid(load_valid), .load_region(load_region), .load_term(load_term), .load_coefficient(load_coefficient)
    );

<% if core.antennas > 1 -%>
<% include "rtl/antennas.v" %>
<%- else -%>
<% include "rtl/chain.v" %>
<%- endif %>
<%- if core.hardware().interrupt %>

    assign causes = 32'd0
<%- if core.engine.is_some() %>
        | {<( 32 - Event::ALL.len() )>'d0, events}
        | {31'd0, block_done} << <( registers::interrupt::BLOCK_DONE.lsb )>
<%- endif %>
<%- for (cause, signal) in chain.interrupt_signals() %>
        | {31'd0, <% if core.antennas > 1 %>|<% endif %><( signal )>} << <( cause.lsb )>
<%- endfor %>;
<%- if separate %>

    <( core.name )>_synchroniser see_irq (.clk(s_axil_aclk), .in(launch_irq), .out(irq));
<%- endif %>
<%- else if core.engine.is_some() %>

    wire unused_without_interrupt = ^{events, block_done};
<%- endif %>
<%- if core.engine.is_some() %>

    // ---- The engine. An observation that it has no use for is dropped<% if !separate %>, never stalled<% endif %> ----

    wire         unused_observed_last = s_axis_obs_tlast;
<%- if separate %>
    wire         observed_valid;
    wire <( core.beat_bits()|range )> observed_beat;

    <( core.name )>_stream_crossing stream_crossing (
        .in_clk(s_axis_obs_aclk), .in_valid(s_axis_obs_aresetn && s_axis_obs_tvalid), .in_ready(s_axis_obs_tready),
        .in_data(s_axis_obs_tdata), .out_clk(aclk), .out_valid(observed_valid), .out_data(observed_beat)
    );
<%- else %>
    wire         observed_valid = s_axis_obs_tvalid;
    wire <( core.beat_bits()|range )> observed_beat = s_axis_obs_tdata;

    assign s_axis_obs_tready = 1'b1;
<%- endif %>

    <( core.name )>_engine engine (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(engine_read_data), .readable(engine_readable), .writable(engine_writable),
        .host_commit(commit || unity), .host_set(host_set),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
<%- if core.antennas > 1 %>
        .host_antenna(host_antenna), .antenna(observed_antenna),
<%- endif %>
<%- let taps = chain.engine_taps(core) %>
<%- for row in taps.chunks(3) %>
        <% for tap in row %>.<( tap.port )>(<% if core.antennas > 1 %>heard_<( tap.port )><% else %><( tap.signal )><% if tap.is_pulse %><% call m::at_step(core.pace) %><% endif %><% endif %>),<% if !loop.last %> <% endif %><% endfor %>
<%- endfor %> .in_tag(engine_tag),
        .observed_valid(observed_valid), .observed_beat(observed_beat),<% if core.has_hold() %> .hold(hold),<% endif %> .events(events), .block_done(block_done),
        .busy(engine_busy), .store_busy(store_busy), .uses_store(engine_has_store), .set(engine_set),
        .read_index(engine_read_index), .word(word), .committed_word(committed_word),
        .write_index(engine_write_index), .word_write(engine_write), .new_word(engine_word),
        .keep(keep), .publish(publish), .roll_back(roll_back)
    );
<%- endif %>

endmodule

`default_nettype wire

