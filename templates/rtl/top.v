<%- import "macros.v" as m -%>
<%- import "interfaces.v" as p -%>
<%- let separate = core.has_separate_clocks() -%>
<%- let blocks = chain.register_blocks(core) -%>
// A piecewise digital predistorter with <( core.correction().terms.len() )> term<( core.correction().terms.len()|pluralize )> in <( core.correction().regions() )> region<( core.correction().regions()|pluralize )>. README.md is its data sheet.
//
// s_axis takes <( core.port_lanes() )> sample<( core.port_lanes()|pluralize )> a beat, I in the low 16 bits and Q in the high; m_axis gives <% if core.plan.interpolation() > 1 %><( core.plan.interpolation() )> samples<% else %>one beat<% endif %> for each,
// <% if core.input_pace.is_folded() %>at most <% endif %><( core.plan.latency() )> clocks later when nothing stalls. s_axil reaches the registers. Resets are synchronous.
<% call m::preamble() %>

module <( core.name )> (
<% include "rtl/top_ports.v" %>
);

    localparam LANES        = <( core.lanes )>;
    localparam ADDRESS_BITS = <( registers::ADDRESS_BITS )>;
    localparam WORD_BITS    = <( WORD_BITS )>;  // of each part of a stored coefficient
    localparam SETS         = <( core.sets )>;
    localparam SET_BITS     = <( core.set_bits )>;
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

    wire                      bypass, commit, unity, store_busy, empty, host_write;
    wire [SET_BITS-1:0]       live_set, host_set;
    wire [REGION_BITS-1:0]    host_region;
    wire [TERM_BITS-1:0]      host_term;
    wire [2*WORD_BITS-1:0]    host_word, word;
    wire [LANES-1:0]          saturated;
    wire [SETS*BANK_BITS-1:0] live_banks;
<%- if core.sets > 1 %>
    wire                      set_from_tuser;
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

    // Each block of registers answers for its own addresses, and gives zeros for the others.
    wire [31:0] <( blocks|join("_read_data, ") )>_read_data;
    wire        <( blocks|join("_readable, ") )>_readable;
    wire        <( blocks|join("_writable, ") )>_writable;

    assign read_data = <( blocks|join("_read_data | ") )>_read_data;
    assign readable  = <( blocks|join("_readable || ") )>_readable;
    assign writable  = <( blocks|join("_writable || ") )>_writable;

    <( core.name )>_registers registers (
        .clk(aclk), .resetn(aresetn), .address(address), .write(write), .write_data(write_data),
        .read_data(main_read_data), .readable(main_readable), .writable(main_writable), .busy(store_busy<% if core.engine.is_some() %> || engine_busy<% endif %>),
<%- if core.hardware().interrupt %>
        .causes(causes), .launch_irq(<% if separate %>launch_<% endif %>irq),
<%- endif %>
        .bypass(bypass), .live_set(live_set),<% if core.sets > 1 %> .set_from_tuser(set_from_tuser),<% endif %> .commit(commit), .unity(unity), .empty(empty),
        .live_bank(live_banks[live_set*BANK_BITS +: BANK_BITS]), .saturated(saturated),<% if !core.edges.is_empty() %> .edges(edges),<% endif %>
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
    wire [SET_BITS-1:0]              engine_set;
    wire [REGION_BITS+TERM_BITS-1:0] engine_read_index, engine_write_index;
    wire [2*WORD_BITS-1:0]           engine_word, old_word, committed_word;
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

    // ---- The chain. Each stage drives the signals that begin with its name, and only the queue ever stalls ----

    wire delivered = m_axis_tvalid && m_axis_tready;
    wire forced_bypass;
<%- for run in chain.folded_runs() %>
<%- let prefix = run.pace.prefix %>

    // ---- From the <( run.stages[0].view.name )> to the <( run.stages[run.stages.len() - 1].view.name )>, a step takes <( run.pace.clocks )> clocks, and all share their multipliers ----

    wire <( prefix )>step, <( prefix )>step_next;
<%- for entry in run.users() %>
    wire <( (entry.view.products * core.block_bits())|range )> <( entry.view.name )>_operands, <( entry.view.name )>_products;
<%- endfor %>

    <( core.name )>_pacer #(.CLOCKS(<( run.pace.clocks )>)) <( prefix )>pacer (.clk(aclk), .resetn(aresetn), .step(<( prefix )>step), .step_next(<( prefix )>step_next));
    <( core.name )>_multipliers #(.CLOCKS(<( run.pace.clocks )>), .PRODUCTS(<( run.products() )>)) <( prefix )>multipliers (
        <% call m::top_clock(run.pace) %>,
        .operands({<% for entry in run.users().rev() %><( entry.view.name )>_operands<% if !loop.last %>, <% endif %><% endfor %>}),
        .products({<% for entry in run.users().rev() %><( entry.view.name )>_products<% if !loop.last %>, <% endif %><% endfor %>})
    );
<%- endfor %>
<%- for entry in chain.entries %>
<%- let stage = entry.view %>

    // ---- <( entry.text.title() )>: <( stage.latency )> <( stage.pace.unit() )><( stage.latency|pluralize )> ----

    wire         <( stage.name )>_valid;
    wire <( stage.output.link.data_bits()|range )> <( stage.name )>_data;  // <( stage.output.link.format )>
<%- for (signal, bits) in stage.output.sideband() %>
    wire <( bits|range )> <( signal )>;
<%- endfor %>
<( entry.instance )>
<%- if entry.text.moves_sideband() %>
<%- else if stage.latency == 0 %>
    assign {<( stage.name )>_valid, <( stage.output.bundle(stage.passed) )>} = {<( stage.input.signal("valid") )>, <( stage.input.bundle(stage.passed) )>};
<%- else %>

    <( stage.pace.library )>_sideband #(.BITS(<( stage.passed_bits() )>), .CLOCKS(<( stage.latency )>)) <( stage.name )>_sideband (
        <% call m::top_clock(stage.pace) %>, .resetn(aresetn),
        .in_valid(<( stage.input.signal("valid") )>), .in({<( stage.input.bundle(stage.passed) )>}),
        .out_valid(<( stage.name )>_valid), .out({<( stage.output.bundle(stage.passed) )>})
    );
<%- endif %>
<%- endfor %>

    // ---- What the stages report ----
<% if chain.bypass_causes().is_empty() %>
    assign forced_bypass = 1'b0;
<%- else %>
    <( core.name )>_delay delay_forced_bypass (.clk(aclk), .in(<( chain.bypass_causes()|join(" || ") )>), .out(forced_bypass));
<%- endif %>
<%- if core.hardware().interrupt %>

    assign causes = 32'd0
<%- if core.engine.is_some() %>
        | {<( 32 - Event::ALL.len() )>'d0, events}
        | {31'd0, block_done} << <( registers::interrupt::BLOCK_DONE.lsb )>
<%- endif %>
<%- for entry in chain.entries %>
<%- if let Some((cause, signal)) = entry.text.interrupt() %>
        | {31'd0, <( signal )>} << <( cause.lsb )>
<%- endif %>
<%- endfor %>;
<%- if separate %>

    <( core.name )>_synchroniser see_irq (.clk(s_axil_aclk), .in(launch_irq), .out(irq));
<%- endif %>
<%- else if core.engine.is_some() %>

    wire unused_without_interrupt = ^{events, block_done};
<%- endif %>
<%- if core.engine.is_some() %>
<%- let heard = chain.correction_input() %>

    // ---- The engine. An observation that it has no use for is dropped, never stalled ----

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
        .in_valid(<( heard.signal("valid") )><% call m::at_step(core.pace) %>), .in_beat(<( heard.signal("data") )>), .in_set(<( heard.signal("set") )>), .in_bypass(bypassed), .in_tag(engine_tag),
        .excess_valid(excess_valid<% call m::at_step(core.pace) %>), .excess_mark(excess_mark), .excess_beat(excess),
<%- if core.records_slow() %>
        .slow_valid(slow_valid<% call m::at_step(core.pace) %>), .slow_mark(slow_mark), .slow(slow),
<%- endif %>
        .delivered(delivered), .delivered_tag(queue_tag),
        .observed_valid(observed_valid), .observed_beat(observed_beat),<% if core.has_hold() %> .hold(hold),<% endif %> .events(events), .block_done(block_done),
        .busy(engine_busy), .store_busy(store_busy), .uses_store(engine_has_store), .set(engine_set),
        .read_index(engine_read_index), .word(word), .committed_word(committed_word),
        .write_index(engine_write_index), .word_write(engine_write), .new_word(engine_word),
        .keep(keep), .old_word(old_word), .publish(publish), .roll_back(roll_back)
    );
<%- endif %>

endmodule

`default_nettype wire

