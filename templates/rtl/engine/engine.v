<%- import "macros.v" as m -%>
<%- let at = engine.schedule.replay -%>
<%- let tracked = engine.written_by(Writer::Both) -%>
<%- macro connect(ports) -%>
<% for row in ports.chunks(4) %>
        <% for port in row %>.<( port.signal )>(<( port.signal )>),<% if !loop.last %> <% endif %><% endfor %>
<%- endfor %>
<%- endmacro -%>
<%- macro connect_tuning() -%>
<% for row in tracked.chunks(3) %>
        <% for port in row %>.tune_<( port.signal )>(tune_<( port.signal )>),<% if !loop.last %> <% endif %><% endfor %>
<%- endfor %>
<%- endmacro -%>
// The LMS engine. It records a block, replays it to align the feedback and to correlate the error with each term,
// and moves the coefficients. The supervisor decides what happens when; the other modules each do one task for it.
//
// It only listens to the main path, which never waits for it.
<% call m::preamble() %>

module <( core.name )>_engine #(
    parameter LANES       = <( core.lanes )>,
    parameter INPUT_BITS  = <( basis.input_bits )>,
    parameter SAMPLE_BITS = <( 2 * PORT.bits )>,  // at a port
    parameter WORD_BITS   = <( engine.plan.word.to.bits )>,  // of each part
    parameter SET_BITS    = <( engine.plan.widths.set )>,
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>
) (
    input  wire clk,
    input  wire resetn,

    input  wire <( registers::ADDRESS_BITS|range )>        address,
    input  wire                write,
    input  wire [31:0]         write_data,
    output wire [31:0]         read_data,
    output wire                readable,
    output wire                writable,
    input  wire                host_commit,
    input  wire [SET_BITS-1:0] host_set,
<%- if !core.edges.is_empty() %>
    input  wire <( core.edges_bits()|range )>        edges,
<%- endif %>

    // A beat's tag is {usable, marked}. It travels with the beat, and comes back as that leaves.
    input  wire                         in_valid,
    input  wire [LANES*INPUT_BITS-1:0]  in_beat,
    input  wire [SET_BITS-1:0]          in_set,
    input  wire                         in_bypass,
    output wire [1:0]                   in_tag,
    input  wire                         excess_valid,
    input  wire                         excess_mark,
    input  wire [LANES*SAMPLE_BITS-1:0] excess_beat,
<%- if core.records_slow() %>
    input  wire                         slow_valid,
    input  wire                         slow_mark,
    input  wire <( core.slow_bits()|range )>                 slow,
<%- endif %>
    input  wire                         delivered,
    input  wire [1:0]                   delivered_tag,
    input  wire                         observed_valid,
    input  wire [LANES*SAMPLE_BITS-1:0] observed_beat,

<% if core.has_hold() %>    input  wire hold,

<% endif %>    output wire <( Event::ALL.len()|range )> events,
    output wire block_done,

    output reg                              busy,
    input  wire                             store_busy,
    output wire                             uses_store,
    output wire [SET_BITS-1:0]              set,
    output wire [REGION_BITS+TERM_BITS-1:0] read_index,
    input  wire [2*WORD_BITS-1:0]           word,
    input  wire [2*WORD_BITS-1:0]           committed_word,
    output wire [REGION_BITS+TERM_BITS-1:0] write_index,
    output wire                             word_write,
    output wire [2*WORD_BITS-1:0]           new_word,
    output wire                             keep,  // old_word is to be the one that a roll-back returns to
    output wire [2*WORD_BITS-1:0]           old_word,
    output wire                             publish,
    output wire                             roll_back
);

    localparam REGIONS        = <( core.correction().regions() )>;
    localparam INDEX_BITS     = <( engine.plan.widths.index )>;
    localparam ERROR_BITS     = <( formats::ERROR.bits )>;
    localparam SUM_BITS       = <( engine.plan.widths.sum )>;
    localparam GRADIENT_BITS  = <( formats::GRADIENT.bits )>;
    localparam WHITENING_BITS = <( engine.whitening_bits )>;
    localparam ENTRY_BITS     = <( formats::EXPONENT_BITS + 2 * formats::MANTISSA.bits )>;
    localparam REAL_BITS      = <( REAL.bits )>;

    // The tasks that other modules than <( core.name )>_tasks take part in.
<%- for task in [Task::Replay, Task::Scan, Task::Unload, Task::Whiten, Task::Step, Task::Publish, Task::RollBack, Task::Finish] %>
    localparam <( "{:<9}"|format(self::upper_snake_case(task)) )> = <( task.number() )>;
<%- endfor %>

    // ---- The host's settings, the supervisor's, and what the datapath tells it. <( core.name )>_ports.v describes each ----
<% for setting in engine.settings %>
    wire <( setting.declared() )>;
<%- endfor %>
<% for port in engine.written_by(Writer::Supervisor) %>
    wire <( port.declared() )>;
<%- endfor %>
<% for port in engine.written_by(Writer::Datapath) %>
    wire <( port.declared() )>;
<%- endfor %>
<% for row in tracked.chunks(5) %>
    wire <% for port in row %>tune_<( port.signal )><% if loop.last %>;<% else %>, <% endif %><% endfor %>
<%- endfor %>

    // ---- Control ----

    wire <( Task::ALL.len()|range )>              started;
    wire <( engine.read_bits()|range )>              read_port;
    wire <( engine.microcode.written_ports.len()|range )>              write_port;
    wire [REAL_BITS-1:0]      port_value, result;
    wire [WHITENING_BITS-1:0] whitening_index;
    wire [ENTRY_BITS-1:0]     whitening_entry;
    wire                      wanted, working, recording, listening, starving, complete, feedback_written, threshold_written, whitening_write;
    wire                      replaying, scanning, unloading, storing_gradients, updating, fetch, fetching;
    wire [INDEX_BITS-1:0]     capture_index, input_count, observed_count;
    wire [INPUT_BITS-1:0]     x_s0;
    wire [SAMPLE_BITS-1:0]    captured_input, observed_s0;

    assign set        = block_set;
    assign publish    = started[PUBLISH];
    assign roll_back  = started[ROLL_BACK];
    assign block_done = started[FINISH];

    always @(posedge clk) busy <= resetn && (wanted || uses_store || fetching);
<%- if core.has_hold() %>

    reg held;

    always @(posedge clk) held <= hold;
<%- endif %>

    <( core.name )>_align #(.IN_BITS(INPUT_BITS / 2), .SHIFT((SAMPLE_BITS - INPUT_BITS) / 2), .OUT_BITS(SAMPLE_BITS / 2))
        align_captured (.in(x_s0), .out(captured_input));

    <( core.name )>_engine_registers registers (
        .clk(clk), .resetn(resetn), .address(address), .write(write), .write_data(write_data),
        .read_data(read_data), .readable(readable), .writable(writable), .busy(busy || store_busy),
        .capture_index(capture_index), .fetch(fetch), .captured_input(captured_input), .captured_observed(observed_s0),
        .input_count(input_count), .observed_count(observed_count), .capturing(capturing), .recorded(recording && (complete || starved)),
        .wanted(wanted), .block_done(block_done), .updated(started[PUBLISH]), .events(events),
        .feedback_written(feedback_written), .threshold_written(threshold_written), .result(result),
<%- call connect(engine.shown()) %>
<%- call connect(engine.settings) %>
<%- call connect_tuning() %>
        .whitening_write(whitening_write), .whitening_index(whitening_index), .whitening_entry(whitening_entry)
    );
    <( core.name )>_supervisor supervisor (
        .clk(clk), .resetn(resetn), .set(block_set), .read_port(read_port), .port_value(port_value),
        .write_port(write_port), .result(result), .started(started), .working(working), .events(events)
    );
    <( core.name )>_ports ports (
        .clk(clk), .resetn(resetn),
<%- call connect(engine.port_inputs()) %>
<%- call connect(engine.written_by(Writer::Supervisor)) %>
<%- call connect_tuning() %>
        .read_port(read_port), .port_value(port_value), .write_port(write_port), .result(result)
    );
    <( core.name )>_tasks tasks (
        .clk(clk), .resetn(resetn), .started(started), .store_busy(store_busy), .working(working),
        .datapath_busy(replaying || scanning || unloading || storing_gradients || updating),
        .wanted(wanted<% if core.has_hold() %> && !held<% endif %>), .listening(listening), .starving(starving), .complete(complete),
        .active(uses_store), .recording(recording), .unfinished(unfinished), .interrupted(interrupted), .starved(starved),
        .feedback_written(feedback_written), .threshold_written(threshold_written),
        .host_commit(host_commit), .host_set(host_set), .block_set(block_set),
        .host_wrote_feedback(host_wrote_feedback), .set_unused(set_unused), .set_committed(set_committed)
    );

    // ---- Recording ----

    reg                          heard_valid;
    reg  [LANES*SAMPLE_BITS-1:0] heard_beat;
    wire                         marked, inputs_full, observations_full, settled_valid, settled;
    wire                         advance_s0, counted_s0;
    wire [SAMPLE_BITS-1:0]       excess_s0;
<%- if core.records_slow() %>
    wire <( core.slow_bits()|range )>                 slow_s0;
<%- endif %>

    always @(posedge clk) begin
        heard_valid <= resetn && observed_valid;
        heard_beat  <= observed_beat;
    end

    <( core.name )>_marker marker (
        .clk(clk), .resetn(resetn), .recording(recording), .block_length(block_length), .keeps_turn(keeps_turn),
        .in_valid(in_valid), .in_set(in_set), .in_bypass(in_bypass), .in_mark(in_tag[0]), .in_usable(in_tag[1]),
        .inputs_full(inputs_full), .marked(marked),
        .block_set(block_set), .saw_other_set(saw_other_set), .saw_bypass(saw_bypass),
        .delivered_s0(delivered), .delivered_mark_s0(delivered_tag[0]), .delivered_usable_s0(delivered_tag[1]),
        .observed_s1(heard_valid), .observations_full(observations_full), .listening(listening),
        .settled_valid_s2(settled_valid), .settled_s2(settled), .backlog(backlog), .starved(starving)
    );
    <( core.name )>_capture capture (
        .clk(clk), .resetn(resetn), .recording(recording), .block_length(block_length), .delay_range(delay_range), .window_start(window_start),
        .host_index(capture_index), .fetch(fetch), .fetching(fetching), .input_count(input_count), .observed_count(observed_count),
        .inputs_full(inputs_full), .observations_full(observations_full), .complete(complete),
        .in_start(in_tag[0]), .in_valid(in_valid), .in_beat(in_beat),
        .excess_start(marked && excess_mark), .excess_valid(excess_valid), .excess_beat(excess_beat),
<%- if core.records_slow() %>
        .slow_start(marked && slow_mark), .slow_valid(slow_valid), .slow(slow), .slow_s0(slow_s0),
<%- endif %>
        .settled_valid(settled_valid), .settled(settled),
        .listening(listening), .observed_valid(heard_valid), .observed_beat(heard_beat),
        .replay(started[REPLAY]), .stop(interrupted), .busy(replaying),
        .replay_first(replay_first), .replay_length(replay_length), .replay_offset(replay_offset),
        .advance_s0(advance_s0), .counted_s0(counted_s0), .x_s0(x_s0), .excess_s0(excess_s0), .observed_s0(observed_s0),
        .clipped(clipped)
    );

    // ---- A replay. A suffix _sN means N clocks after the recorders ----

    wire                             advance_s<( at.error )>, counted_s<( at.error )>, sum_valid;
    wire [2*ERROR_BITS-1:0]          centre_s0, centre_s<( at.equalised - 1 )>, centre_s<( at.error )>, error_s<( at.error )>;
    wire [REGIONS-1:0]               enough_samples;
    wire [REGION_BITS+TERM_BITS-1:0] sum_index;
    wire [2*SUM_BITS-1:0]            sum;

    assign regions_full = &enough_samples;

    <( core.name )>_delay #(.BITS(2 * ERROR_BITS), .CLOCKS(<( at.equalised - 1 )>)) delay_centre (.clk(clk), .in(centre_s0), .out(centre_s<( at.equalised - 1 )>));
    <( core.name )>_delay #(.BITS(2 * ERROR_BITS), .CLOCKS(<( at.error - at.equalised + 1 )>)) delay_centre_more (.clk(clk), .in(centre_s<( at.equalised - 1 )>), .out(centre_s<( at.error )>));
    <( core.name )>_delay #(.BITS(2), .CLOCKS(<( at.error )>))
        delay_counted (.clk(clk), .in({advance_s0, counted_s0}), .out({advance_s<( at.error )>, counted_s<( at.error )>}));

    <( core.name )>_error find_error (
        .clk(clk), .filter({filter5, filter4, filter3, filter2, filter1, filter0}), .dc({dc_im, dc_re}), .windup({1'b0, windup}),
        .re_from_re(re_from_re), .re_from_im(re_from_im), .im_from_re(im_from_re), .im_from_im(im_from_im),
<%- if engine.has_equaliser() %>
        .equaliser({
<%- for tap in (0..engine.plan.equaliser.len()).rev() %>
            equaliser<( tap )>_im, equaliser<( tap )>_re<% if !loop.last %>,<% endif %>
<%- endfor %>
        }),
<%- endif %>
        .advance_s0(advance_s0), .observed_s0(observed_s0), .excess_s0(excess_s0), .x_s<( at.equalised - 1 )>(centre_s<( at.equalised - 1 )>), .error_s<( at.error )>(error_s<( at.error )>)
    );
    <( core.name )>_sums sums (
        .clk(clk), .clear(started[REPLAY]),
        .advance_s0(advance_s<( at.error )>), .counted_s0(counted_s<( at.error )>), .x_s0(centre_s<( at.error )>), .error_s0(error_s<( at.error )>),
<%- call connect(engine.sums()) %>
        .counted(counted), .peak(peak), .peak_index(peak_index)
    );
    <( core.name )>_matcher matcher (
        .clk(clk), .resetn(resetn), .clear(started[REPLAY]),
        .advance_s0(advance_s<( at.error )>), .counted_s0(counted_s<( at.error )>), .x_s0(centre_s<( at.error )>), .error_s0(error_s<( at.error )>),
        .scan(started[SCAN]), .busy(scanning), .best_lag(match_lag), .best_strength(match_strength)
    );
    <( core.name )>_correlators correlators (
        .clk(clk), .resetn(resetn), .clear(started[REPLAY]), .pass(pass),<% if !core.edges.is_empty() %> .edges(edges),<% endif %> .min_samples(min_samples),
        .advance_s0(advance_s0), .counted_s0(counted_s0), .x_s0(x_s0),<% if core.records_slow() %> .slow_s0(slow_s0),<% endif %> .centre_s0(centre_s0), .error_s<( at.error )>(error_s<( at.error )>),
        .enough_samples(enough_samples), .unload(started[UNLOAD]), .unloading(unloading),
        .sum_valid(sum_valid), .sum_region(sum_index[TERM_BITS +: REGION_BITS]), .sum_term(sum_index[0 +: TERM_BITS]), .sum(sum)
    );

    // ---- An update ----

    wire [REGION_BITS+TERM_BITS-1:0] gradient_index, update_index;
    wire [2*GRADIENT_BITS-1:0]       gradient;
    wire [WHITENING_BITS-1:0]        whitening_address;
    wire [ENTRY_BITS-1:0]            whitening;
    wire                             visited;

    assign read_index = updating ? update_index : sum_index;
    assign keep       = visited && keeping;

    <( core.name )>_gradient gradients (
        .clk(clk), .resetn(resetn), .block_length(block_length), .block_span(block_span), .leaking(leaking),
        .valid_s0(sum_valid), .address_s0(sum_index), .sum_s0(sum), .word_s<( schedule::STORE )>(word), .committed_s<( schedule::STORE )>(committed_word),
        .busy(storing_gradients), .read_address(gradient_index), .gradient(gradient)
    );
    <( core.name )>_whitening whitenings (
        .clk(clk), .write(whitening_write), .write_address(whitening_index), .write_entry(whitening_entry),
        .address(whitening_address), .entry(whitening)
    );
    <( core.name )>_update update (
        .clk(clk), .resetn(resetn), .start_rows(started[WHITEN]), .start_columns(started[STEP]), .busy(updating),
        .enough_samples(enough_samples), .gradient_index_s0(gradient_index), .gradient_s<( schedule::MEMORY )>(gradient),
        .whitening_address_s0(whitening_address), .whitening_s<( schedule::MEMORY )>(whitening),
        .set(block_set), .side(side), .afresh(afresh), .zeta_threshold(zeta_threshold),
        .explained(explained), .agreement(agreement), .active_terms(active_terms),
        .block_step(block_step), .pulling(pulling), .read_index(update_index), .word(word), .committed(committed_word),
        .write_index(write_index), .visited(visited), .moved(word_write), .old_word(old_word), .new_word(new_word)
    );

endmodule

`default_nettype wire

