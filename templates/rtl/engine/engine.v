<%- import "macros.v" as m -%>
// The LMS engine. For each block: record and correlate, judge, update, and have the store publish the result.
//
// It only listens to the main path, which never waits for it.
<% call m::preamble() %>

module <( core.name )>_engine #(
    parameter LANES       = <( core.lanes )>,
    parameter INPUT_BITS  = <( basis.input_bits )>,
    parameter SET_BITS    = <( core.set_bits )>,
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>
) (
    input  wire clk,
    input  wire resetn,

    input  wire [<( registers::ADDRESS_BITS )>-1:0] address,
    input  wire        write,
    input  wire [31:0] write_data,
    output wire [31:0] read_data,
    output wire        readable,
    output wire        writable,
    input  wire        new_coefficients,  // from the host
<%- if !core.edges.is_empty() %>
    input  wire [<( core.edges.len() )>*<( core.power_bits )>-1:0] edges,
<%- endif %>

    input  wire                        in_valid,
    input  wire [LANES*INPUT_BITS-1:0] in_beat,
    input  wire [SET_BITS-1:0]         in_set,
    output wire                        in_mark,
    input  wire                        out_valid,
    input  wire                        out_mark,
    input  wire [LANES*32-1:0]         out_excess,
    input  wire                        delivered,
    input  wire                        delivered_mark,
    input  wire                        observed_valid,
    input  wire [LANES*32-1:0]         observed_beat,

    output reg                              busy,
    input  wire                             store_busy,
    output reg                              uses_store,
    output wire [SET_BITS-1:0]              set,
    output wire [REGION_BITS+TERM_BITS-1:0] read_index,
    input  wire [63:0]                      word,
    output wire [REGION_BITS+TERM_BITS-1:0] write_index,
    output wire                             word_write,
    output wire [63:0]                      new_word,
    output wire                             keep,  // old_word is to be the one that a roll-back returns to
    output wire [63:0]                      old_word,
    output reg                              publish = 1'b0,
    output reg                              roll_back = 1'b0
);

    localparam INDEX_BITS     = <( engine.index_bits )>;
    localparam SUM_BITS       = <( engine.plan.accumulator_bits )>;
    localparam WHITENING_BITS = <( engine.whitening_bits )>;
    localparam REGIONS        = <( core.correction().regions() )>;

    // The bits of ENGINE_STATUS.
<%- for field in registers::engine::EVENTS %>
    localparam <( field.name )> = <( field.lsb )>;
<%- endfor %>

    // ---- Registers ----
<% for setting in engine.settings %>
    wire [<( setting.bits )>-1:0] <( setting.signal )>;
<%- endfor %>
    wire        wanted, new_threshold, new_gain, whitening_write;
    wire [15:0] active_count;
    wire [39:0] whitening_entry;
    wire [WHITENING_BITS-1:0] whitening_index;
    wire [35:0] gain = {gain_im, gain_re};
    reg         block_done, updated, retune;
    reg  [7:0]  events;
    reg  [31:0] last_error_power;
    reg  [35:0] retuned_gain;

    <( core.name )>_engine_registers registers (
        .clk(clk), .resetn(resetn), .address(address), .write(write), .write_data(write_data),
        .read_data(read_data), .readable(readable), .writable(writable), .busy(busy || store_busy),
        .wanted(wanted), .block_done(block_done), .updated(updated), .events(events),
        .error_power(last_error_power), .active_count(active_count),
        .new_threshold(new_threshold), .new_gain(new_gain), .retune(retune), .retuned_gain(retuned_gain),
<%- for row in engine.settings.chunks(4) %>
        <% for setting in row %>.<( setting.signal )>(<( setting.signal )>),<% if !loop.last %> <% endif %><% endfor %>
<%- endfor %>
        .whitening_write(whitening_write), .whitening_index(whitening_index), .whitening_entry(whitening_entry)
    );

    // ---- Record, replay and correlate. A suffix _sN means N clocks after the recorders ----

    reg  recording, replay, clear, unload, judge_now, update_now, afresh;
    reg  [<( engine.pass_bits )>-1:0] pass;
    wire other_set, set_changed, starved, replaying, warming_up, advance_s0, counted_s0, counted_s18, unloading, sum_valid;
    wire [INPUT_BITS-1:0]  x_s0;
    wire [31:0]            excess_s0, observed_s0;
    wire [35:0]            centre_s0, centre_s14, centre_s18, error_s18;
    wire [REGIONS-1:0]     enough_samples;
    wire [REGION_BITS-1:0] sum_region;
    wire [TERM_BITS-1:0]   sum_term;
    wire [2*SUM_BITS-1:0]  sum;

    <( core.name )>_capture capture (
        .clk(clk), .resetn(resetn), .enable(recording), .block_length(block_length), .delay(delay),
        .in_valid(in_valid), .in_beat(in_beat), .in_set(in_set), .in_mark(in_mark),
        .out_valid(out_valid), .out_mark(out_mark), .out_excess(out_excess),
        .delivered(delivered), .delivered_mark(delivered_mark),
        .observed_valid(observed_valid), .observed_beat(observed_beat),
        .block_set(set), .other_set(other_set), .set_changed(set_changed), .starved(starved),
        .replay(replay), .replaying(replaying), .warming_up(warming_up), .advance_s0(advance_s0),
        .counted_s0(counted_s0), .x_s0(x_s0), .excess_s0(excess_s0), .observed_s0(observed_s0)
    );
    <( core.name )>_error find_error (
        .clk(clk), .filter({filter5, filter4, filter3, filter2, filter1, filter0}), .gain(gain), .windup({1'b0, windup}),
        .advance_s0(advance_s0), .observed_s0(observed_s0), .excess_s0(excess_s0), .x_s14(centre_s14),
        .error_s18(error_s18)
    );
    <( core.name )>_correlators correlators (
        .clk(clk), .resetn(resetn), .clear(clear), .pass(pass),<% if !core.edges.is_empty() %> .edges(edges),<% endif %> .min_samples(min_samples),
        .advance_s0(advance_s0), .counted_s0(counted_s0), .x_s0(x_s0), .centre_s0(centre_s0), .error_s18(error_s18),
        .enough_samples(enough_samples), .unload(unload), .unloading(unloading),
        .sum_valid(sum_valid), .sum_region(sum_region), .sum_term(sum_term), .sum(sum)
    );
    <( core.name )>_delay #(.BITS(36), .CLOCKS(14)) delay_centre_s14 (.clk(clk), .in(centre_s0), .out(centre_s14));
    <( core.name )>_delay #(.BITS(36), .CLOCKS(4)) delay_centre_s18 (.clk(clk), .in(centre_s14), .out(centre_s18));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(18)) delay_counted (.clk(clk), .in(counted_s0), .out(counted_s18));

    // ---- Judge. Sums are divided by the next power of two, and the step makes up the rest ----

    // The step is halved when the error jumps or is huge, up to three times, and doubled again after 32 calm updates.
    reg [1:0]  backoff;
    reg [4:0]  calm_updates;
    reg [15:0] eased_step;

    always @(posedge clk) begin
        eased_step <= step >> backoff;
        if (updated) calm_updates <= calm_updates + 1'b1;
        if (updated && &calm_updates && backoff != 0) backoff <= backoff - 1'b1;
        if (events[ERROR_JUMP] || events[MISALIGNED]) {backoff, calm_updates} <= {&backoff ? backoff : backoff + 1'b1, 5'd0};
        if (!resetn) {backoff, calm_updates} <= 7'd0;
    end

    reg  [INDEX_BITS-1:0]  last_index;
    reg  [4:0]             block_shift;
    reg  [INDEX_BITS+15:0] shifted_step;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [31:0]            block_step;
    /* verilator lint_on UNUSEDSIGNAL */
    reg  [31:0]            best;
    wire [31:0]            error_power;
    wire [35:0]            gain_error, next_gain;
    wire                   low_power, lost, inverted, misaligned, jumped, gain_far_off, near_best, new_best;
    integer                position;

    always @(posedge clk) begin
        last_index   <= block_length - 1'b1;
        shifted_step <= {{INDEX_BITS{1'b0}}, eased_step} << block_shift;
        for (position = 1; position <= INDEX_BITS; position = position + 1)
            if (last_index[position-1]) block_shift <= position[4:0];
    end

    <( core.name )>_ratio #(.BITS(INDEX_BITS + 16), .FRACTION(0)) scale_step (
        .clk(clk), .start(judge_now), .dividend(shifted_step), .divisor({16'd0, block_length}), .quotient(block_step)
    );
    <( core.name )>_judge judge (
        .clk(clk), .clear(clear), .counted_s0(counted_s18), .x_s0(centre_s18), .error_s0(error_s18),
        .start(judge_now), .block_shift(block_shift), .min_power(min_power), .calm_error(calm_error), .best(best),
        .gain(gain), .error_power(error_power), .gain_error(gain_error), .next_gain(next_gain),
        .low_power(low_power), .lost(lost), .inverted(inverted), .misaligned(misaligned), .jumped(jumped),
        .gain_far_off(gain_far_off), .near_best(near_best), .new_best(new_best)
    );

    // ---- Update ----

    wire                      updating, visited;
    wire [REGION_BITS-1:0]    region;
    wire [TERM_BITS-1:0]      inner, read_term, write_term;
    wire [2*35-1:0]           gradient;
    wire [WHITENING_BITS-1:0] whitening_address;
    wire [39:0]               whitening;
    reg                       keeping;
    reg  [35:0]               refunded_error, good_gain;

    <( core.name )>_gradient gradients (
        .clk(clk), .block_shift(block_shift), .valid_s0(sum_valid), .address_s0({sum_region, sum_term}), .sum_s0(sum),
        .word_s3(word), .read_address({region, inner}), .gradient(gradient)
    );
    <( core.name )>_whitening whitenings (
        .clk(clk), .write(whitening_write), .write_address(whitening_index), .write_entry(whitening_entry),
        .address(whitening_address), .entry(whitening)
    );
    <( core.name )>_update update (
        .clk(clk), .resetn(resetn), .start(update_now), .busy(updating), .afresh(afresh),
        .block_step(block_step[17:0]), .threshold(threshold), .refunded_error(refunded_error), .step({2'b00, eased_step}),
        .enough_samples(enough_samples), .active_count(active_count),
        .region(region), .inner_s0(inner), .gradient_s2(gradient),
        .whitening_address_s0(whitening_address), .whitening_s2(whitening),
        .term_s8(read_term), .word_s11(word), .term_s15(write_term), .visited_s15(visited), .moved_s15(word_write),
        .old_word_s15(old_word), .new_word_s15(new_word)
    );

    assign read_index  = updating ? {region, read_term} : {sum_region, sum_term};
    assign write_index = {region, write_term};
    assign keep        = visited && keeping;

    // ---- The sequence. Each state waits for its work, then for `timer`; a clock later it is left ----

    localparam IDLE = 0, REPLAY = 1, JUDGE = 2, UNLOAD = 3, UPDATE = 4, REJECT = 5, STORE = 6;
    localparam [7:0] SETTLING = <( engine.schedule.settling() )>, JUDGING = <( EngineSchedule::JUDGING )>, UNLOADING = <( EngineSchedule::READOUT_TAIL )>, HANDOVER = 3;

    reg [6:0] state, leaving;  // one-hot
    reg [7:0] timer;
    reg       working, expired, moving, aborting, first_pass, last_pass;
    // What the block amounts to, and the event that says so.
    reg       passed_over, rejected, gain_only, accepted;
    reg [7:0] verdict;

    wire abort = state[REPLAY] && first_pass && !replay && (starved || !wanted);
    wire ready = expired && !working && (!state[IDLE] || (wanted && !store_busy));
    wire bad   = lost || inverted || misaligned || jumped;

    task enter(input integer next, input [7:0] clocks);
        {state, timer} <= {7'd1 << next, clocks};
    endtask

    always @(posedge clk) begin
        passed_over <= set_changed || low_power;
        rejected    <= !passed_over && bad;
        // With the gain this far off, the rest of the error means little.
        gain_only   <= !passed_over && !bad && track_gain && gain_far_off;
        accepted    <= !passed_over && !bad && !(track_gain && gain_far_off);
        verdict     <= 8'd0;
        if (set_changed)     verdict[SET_CHANGED] <= 1'b1;
        else if (low_power)  verdict[LOW_POWER] <= 1'b1;
        else if (lost)       verdict[FEEDBACK_LOST] <= 1'b1;
        else if (inverted)   verdict[FEEDBACK_INVERTED] <= 1'b1;
        else if (misaligned) verdict[MISALIGNED] <= 1'b1;
        else if (jumped)     verdict[ERROR_JUMP] <= 1'b1;
    end

    always @(posedge clk) begin
        working  <= moving || replay || replaying || unload || unloading || update_now || updating || (state[STORE] && store_busy);
        expired  <= timer == 0 && !moving;
        moving   <= !moving && (ready || abort);
        aborting <= !moving && abort;
        leaving  <= !moving && ready && !abort ? state : 7'd0;
        timer    <= timer - {7'd0, timer != 0 && !working};

        {first_pass, last_pass} <= {pass == 0, pass == <( engine.last_pass() )>};
        clear  <= warming_up;
        busy   <= wanted || !state[IDLE];
        afresh <= new_coefficients || new_threshold || other_set || events[ERROR_JUMP];
        if (afresh) best <= 32'hffffffff;
        if (new_gain) good_gain <= gain;

        replay     <= leaving[IDLE] || (leaving[UNLOAD] && !last_pass);
        judge_now  <= leaving[REPLAY] && first_pass;
        unload     <= (leaving[REPLAY] && !first_pass) || (leaving[JUDGE] && accepted);
        update_now <= leaving[UNLOAD] && last_pass;
        publish    <= leaving[UPDATE];
        updated    <= leaving[UPDATE];
        roll_back  <= leaving[REJECT];
        retune     <= (leaving[JUDGE] && gain_only) || (leaving[UPDATE] && track_gain) || leaving[REJECT];
        block_done <= leaving[STORE];

        events <= {8{leaving[JUDGE]}} & verdict;
        events[FEEDBACK_LOST]  <= (leaving[JUDGE] && verdict[FEEDBACK_LOST]) || (aborting && wanted);
        events[REGION_SKIPPED] <= leaving[UPDATE] && !(&enough_samples);
        events[ROLLED_BACK]    <= leaving[REJECT];

        if (state[IDLE]) pass <= 0;
        if (leaving[IDLE]) begin
            recording <= 1'b1;
            enter(REPLAY, SETTLING);
        end
        if (aborting) begin
            recording <= 1'b0;
            enter(wanted ? REJECT : IDLE, HANDOVER);
        end
        if (leaving[REPLAY]) enter(first_pass ? JUDGE : UNLOAD, first_pass ? JUDGING : UNLOADING);
        if (leaving[JUDGE]) begin
            if (!passed_over) last_error_power <= error_power;
            if (accepted && new_best) best <= error_power;
            if (accepted && near_best) good_gain <= gain;
            {retuned_gain, keeping, uses_store} <= {next_gain, near_best, accepted};
            refunded_error <= gain_error & {36{track_gain}};
            enter(accepted ? UNLOAD : rejected ? REJECT : STORE, accepted ? UNLOADING : HANDOVER);
        end
        if (leaving[UNLOAD]) begin
            pass <= pass + 1'b1;
            enter(last_pass ? UPDATE : REPLAY, last_pass ? 8'd0 : SETTLING);
        end
        if (leaving[REJECT]) {uses_store, retuned_gain} <= {1'b1, good_gain};
        if (leaving[UPDATE] || leaving[REJECT]) enter(STORE, HANDOVER);
        if (leaving[STORE]) begin
            {recording, uses_store} <= 2'b00;
            enter(IDLE, HANDOVER);
        end

        if (!resetn) begin
            {recording, replay, unload, update_now, publish, roll_back, block_done, updated, retune, uses_store, busy} <= 11'd0;
            {leaving, moving, aborting, expired, events, last_error_power} <= 0;
            best      <= 32'hffffffff;
            good_gain <= <% call m::literals(engine.reset_gain) %>;
            enter(IDLE, HANDOVER);
        end
    end

endmodule

`default_nettype wire

