<%- import "macros.v" as m -%>
<%- import "interfaces.v" as p -%>
<%- let separate = core.has_separate_clocks() -%>
<%- let has_engine = core.engine.is_some() -%>
// A piecewise digital predistorter with <( core.correction().terms.len() )> term<( core.correction().terms.len()|pluralize )> in <( core.correction().regions() )> region<( core.correction().regions()|pluralize )>. README.md is its data sheet.
//
// s_axis takes <( core.lanes )> sample<( core.lanes|pluralize )> a beat, I in the low 16 bits and Q in the high; m_axis gives one beat for each,
// <( core.plan.latency() )> clocks later when nothing stalls. s_axil reaches the registers. Resets are synchronous.
<% call m::preamble() %>

module <( core.name )> (
<% include "rtl/top_ports.v" %>
);

    localparam LANES        = <( core.lanes )>;
    localparam BEAT_BITS    = <( core.beat_msb() + 1 )>;
    localparam INPUT_BITS   = <( core.correction().formats.input.bits )>;  // of I and of Q, as the datapath takes them
    localparam ADDRESS_BITS = <( registers::ADDRESS_BITS )>;
    localparam WORD_BITS    = <( WORD_BITS )>;  // of each part of a stored coefficient
    localparam SETS         = <( core.sets )>;
    localparam SET_BITS     = <( core.set_bits )>;
    localparam BANK_BITS    = <( core.bank_bits )>;
    localparam REGION_BITS  = <( core.region_bits )>;
    localparam TERM_BITS    = <( core.term_bits )>;

    // ---- The bus ----

    wire [ADDRESS_BITS-1:0] address;
    wire [31:0] write_data, read_data;
    wire write, readable, writable;
    wire unused_protection = ^{s_axil_awprot, s_axil_arprot};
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

    wire bypass, commit, unity, store_busy, empty, host_write, out_valid;
    wire [SET_BITS-1:0] live_set, host_set;
    wire [REGION_BITS-1:0] host_region;
    wire [TERM_BITS-1:0] host_term;
    wire [2*WORD_BITS-1:0] host_word, word;
    wire [LANES-1:0] saturated;
    wire [SETS*BANK_BITS-1:0] live_banks;
<%- if core.sets > 1 %>
    wire set_from_tuser;
<%- endif %>
<%- if !core.edges.is_empty() %>
    wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] edges;
<%- endif %>
<%- if core.has_guard() %>
    wire guard_mutes, guard_restart, guard_clear, guard_tripped;
    wire [31:0] guard_limit, guard_power;
<%- endif %>
<%- if core.has_cfr() %>
    wire tap_write, missed;
    wire [<( PORT.bits - 1 )>:0] cfr_threshold;
    wire [<( core.tap_bits() - 1 )>:0] tap_index;
    wire [LANES-1:0] clipped;
<%- endif %>
<%- if has_engine %>
    wire [31:0] main_read_data, engine_read_data;
    wire main_readable, main_writable, engine_readable, engine_writable, engine_busy, block_done;
    wire [<( Event::ALL.len() - 1 )>:0] events;

    assign read_data = main_read_data | engine_read_data;
    assign readable  = main_readable || engine_readable;
    assign writable  = main_writable || engine_writable;
<%- if !core.hardware().interrupt %>

    wire unused_without_interrupt = ^{events, block_done};
<%- endif %>
<%- endif %>
<%- if core.hardware().interrupt %>
<%- if has_engine %>

    localparam EVENTS = <( Event::ALL.len() )>, BLOCK_DONE = <( registers::interrupt::BLOCK_DONE.lsb )>;  // in IRQ_STATUS

    wire [31:0] causes = {{(31-BLOCK_DONE){1'b0}}, block_done, {(BLOCK_DONE-EVENTS){1'b0}}, events};
<%- else %>
    wire [31:0] causes = 0;
<%- endif %>
<%- if separate %>
    wire launch_irq;

    <( core.name )>_synchroniser see_irq (.clk(s_axil_aclk), .in(launch_irq), .out(irq));
<%- endif %>
<%- endif %>

    <( core.name )>_registers registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
<%- if has_engine %>
        .read_data(main_read_data), .readable(main_readable), .writable(main_writable), .busy(store_busy || engine_busy),
<%- else %>
        .read_data(read_data), .readable(readable), .writable(writable), .busy(store_busy),
<%- endif %>
<%- if core.hardware().interrupt %>
        .causes(causes), .launch_irq(<% if separate %>launch_<% endif %>irq),
<%- endif %>
<%- if core.has_guard() %>
        .guard_mutes(guard_mutes), .guard_limit(guard_limit), .guard_restart(guard_restart), .guard_clear(guard_clear),
        .guard_tripped(guard_tripped), .guard_power(guard_power),
<%- endif %>
<%- if core.has_cfr() %>
        .cfr_threshold(cfr_threshold), .tap_index(tap_index), .tap_write(tap_write), .missed(missed), .clipped(clipped),
<%- endif %>
        .bypass(bypass), .live_set(live_set),<% if core.sets > 1 %> .set_from_tuser(set_from_tuser),<% endif %> .commit(commit), .unity(unity), .empty(empty),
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
    wire [2*WORD_BITS-1:0]                      engine_word, old_word, committed_word;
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
        .empty(empty), .busy(store_busy), .restoring(restoring), .live_banks(live_banks), .idle_bank(load_bank),
        .load(load), .loading(loading), .load_index(load_index)
    );

    <( core.name )>_loader loader (
        .clk(aclk), .resetn(aresetn), .start(load), .busy(loading), .index_s0(load_index), .word_s3(word),
<%- if core.correction().tables.is_some() %>
        .bank(load_bank), .load_table(load_table),
<%- endif %>
        .load_valid(load_valid), .load_region(load_region), .load_term(load_term), .load_coefficient(load_coefficient)
    );

    // ---- Samples: intake, <% if core.has_cfr() %>crest factor reduction, <% endif %>datapath, queue ----

    wire valid_s0, advance_s0, out_last;
    wire [LANES*2*INPUT_BITS-1:0] x_s0;
    wire [BEAT_BITS-1:0] y;
    wire delivered = m_axis_tvalid && m_axis_tready;
    reg  last_s0, bypass_s0;
    reg  [SET_BITS-1:0] set_s0;
<%- if has_engine %>
    wire [1:0] tag_s0, out_tag, delivered_tag;  // the engine's {usable, marked}
    wire excess_valid, excess_mark;
    wire [BEAT_BITS-1:0] excess;
<%- endif %>
<%- if core.records_slow() %>
    wire slow_valid, slow_mark;
    wire [<( core.slow_bits() - 1 )>:0] slow;
<%- endif %>
<%- if core.sets > 1 %>
    wire [SET_BITS-1:0] asked_set = set_from_tuser && s_axis_tuser[<( SET_NUMBER_BITS - 1 )>:0] < SETS ? s_axis_tuser[SET_BITS-1:0] : live_set;
<%- else %>
    wire [SET_BITS-1:0] asked_set = live_set;
<%- endif %>
<%- if core.has_cfr() %>

    // A beat keeps its settings on its way through the crest factor reduction. Stage 0 is after that.
    localparam CFR_CLOCKS = <( core.cfr_clocks() )>;

    wire taken_valid, taken_advance, late_last, late_bypass;
    wire [SET_BITS-1:0] late_set;
    wire [LANES*2*INPUT_BITS-1:0] taken;

    <( core.name )>_delay #(.BITS(2 + SET_BITS), .CLOCKS(CFR_CLOCKS))
        delay_settings (.clk(aclk), .in({s_axis_tlast, bypass, asked_set}), .out({late_last, late_bypass, late_set}));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(CFR_CLOCKS)) delay_advance (.clk(aclk), .in(taken_advance), .out(advance_s0));
<%- endif %>

    always @(posedge aclk) begin
        last_s0   <= <% if core.has_cfr() %>late_last<% else %>s_axis_tlast<% endif %>;
        bypass_s0 <= <% if core.has_cfr() %>late_<% endif %>bypass<% if core.has_guard() %> || guard_tripped<% endif %>;
        set_s0    <= <% if core.has_cfr() %>late<% else %>asked<% endif %>_set;
    end

    <( core.name )>_intake intake (
        .clk(aclk), .resetn(aresetn), .hold(restoring), .delivered(delivered),
        .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready),
<%- if core.has_cfr() %>
        .valid_s0(taken_valid), .advance_s0(taken_advance), .x_s0(taken)
    );

    <( core.name )>_cfr cfr (
        .clk(aclk), .resetn(aresetn), .threshold(cfr_threshold), .tap_write(tap_write), .tap_index(tap_index), .tap_value(write_data),
        .in_valid(taken_valid), .in(taken), .out_valid(valid_s0), .out(x_s0), .missed(missed), .clipped(clipped)
<%- else %>
        .valid_s0(valid_s0), .advance_s0(advance_s0), .x_s0(x_s0)
<%- endif %>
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
<%- if core.records_slow() %>
        .slow_valid(slow_valid), .slow_mark(slow_mark), .slow(slow),
<%- endif %>
        .valid(out_valid), .last(out_last), .y(y), .saturated(saturated)
    );
<%- if core.passes_user() %>

    wire [<( core.user_bits() - 1 )>:0] out_user;

    <( core.name )>_delay #(.BITS(<( core.user_bits() )>), .CLOCKS(<( 1 + core.cfr_clocks() + chain.last().end )>)) delay_user (.clk(aclk), .in(s_axis_tuser), .out(out_user));
<%- endif %>
<%- if core.has_guard() %>

    <( core.name )>_power_guard power_guard (
        .clk(aclk), .resetn(aresetn), .valid(out_valid), .beat(y), .limit(guard_limit),
        .restart(guard_restart), .clear(guard_clear), .tripped(guard_tripped), .mean_power(guard_power)
    );

    wire muted = guard_tripped && guard_mutes;
    wire [BEAT_BITS-1:0] guarded = muted ? {BEAT_BITS{1'b0}} : y;
<%- if has_engine %>
    wire [1:0] guarded_tag = out_tag & {!muted, 1'b1};
<%- endif %>
<%- endif %>

    <( core.name )>_queue #(.BITS(<( core.queued_bits() )>), .ADDRESS_BITS(<( core.queue_bits() )>)) queue (
        .clk(aclk), .resetn(aresetn), .in_valid(out_valid), .out_valid(m_axis_tvalid), .out_ready(m_axis_tready),
        .in_data({<% if core.passes_user() %>out_user, <% endif %><% if has_engine %><% if core.has_guard() %>guarded<% else %>out<% endif %>_tag, <% endif %>out_last, <% if core.has_guard() %>guarded<% else %>y<% endif %>}),
        .out_data({<% if core.passes_user() %>m_axis_tuser, <% endif %><% if has_engine %>delivered_tag, <% endif %>m_axis_tlast, m_axis_tdata})
    );
<%- if has_engine %>

    // ---- The engine. An observation that it has no use for is dropped, never stalled ----

    wire unused_observed_last = s_axis_obs_tlast;
<%- if separate %>
    wire observed_valid;
    wire [BEAT_BITS-1:0] observed_beat;

    <( core.name )>_stream_crossing stream_crossing (
        .in_clk(s_axis_obs_aclk), .in_valid(s_axis_obs_aresetn && s_axis_obs_tvalid), .in_ready(s_axis_obs_tready),
        .in_data(s_axis_obs_tdata), .out_clk(aclk), .out_valid(observed_valid), .out_data(observed_beat)
    );
<%- else %>
    wire observed_valid = s_axis_obs_tvalid;
    wire [BEAT_BITS-1:0] observed_beat = s_axis_obs_tdata;

    assign s_axis_obs_tready = 1'b1;
<%- endif %>

    <( core.name )>_engine engine (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(engine_read_data), .readable(engine_readable), .writable(engine_writable),
        .host_commit(commit || unity), .host_set(host_set),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
        .in_valid(valid_s0), .in_beat(x_s0), .in_set(set_s0), .in_bypass(bypass_s0), .in_tag(tag_s0),
        .excess_valid(excess_valid), .excess_mark(excess_mark), .excess_beat(excess),
<%- if core.records_slow() %>
        .slow_valid(slow_valid), .slow_mark(slow_mark), .slow(slow),
<%- endif %>
        .delivered(delivered), .delivered_tag(delivered_tag),
        .observed_valid(observed_valid), .observed_beat(observed_beat),<% if core.has_hold() %> .hold(hold),<% endif %> .events(events), .block_done(block_done),
        .busy(engine_busy), .store_busy(store_busy), .uses_store(engine_has_store), .set(engine_set),
        .read_index(engine_read_index), .word(word), .committed_word(committed_word),
        .write_index(engine_write_index), .word_write(engine_write), .new_word(engine_word),
        .keep(keep), .old_word(old_word), .publish(publish), .roll_back(roll_back)
    );
<%- endif %>

endmodule

`default_nettype wire

