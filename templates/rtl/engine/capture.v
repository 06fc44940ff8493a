<%- import "macros.v" as m -%>
// Records one block of input and limiter excess, and the observations for a whole range of loop delays. It replays
// any part of them in step, at any delay in that range. A replay may start while the recording is still being made.
<% call m::preamble() %>

module <( core.name )>_capture #(
    parameter LANES      = <( core.lanes )>,
    parameter INPUT_BITS = <( basis.input_bits )>,
    parameter INDEX_BITS = <( engine.plan.widths.index )>,
    parameter DELAY_BITS = <( formats::DELAY_BITS )>,
    parameter PART_BITS  = <( PORT.bits )>  // of I and of Q at a port
) (
    input  wire clk,
    input  wire resetn,

    input  wire                  recording,  // rises for a new block, and stays high until it is done with
    input  wire [INDEX_BITS-1:0] block_length,
    input  wire [INDEX_BITS-1:0] delay_range,
    input  wire [DELAY_BITS-1:0] window_start,
    output wire                  inputs_full,
    output wire                  observations_full,
    output reg                   complete,

    input  wire                         in_start,
    input  wire                         in_valid,
    input  wire [LANES*INPUT_BITS-1:0]  in_beat,
    input  wire                         excess_start,
    input  wire                         excess_valid,
    input  wire [LANES*2*PART_BITS-1:0] excess_beat,
<%- if core.records_slow() %>
    input  wire                         slow_start,
    input  wire                         slow_valid,
    input  wire <( core.slow_bits()|range )>                 slow,
<%- endif %>
    input  wire                         settled_valid,
    input  wire                         settled,
    input  wire                         listening,
    input  wire                         observed_valid,
    input  wire [LANES*2*PART_BITS-1:0] observed_beat,

    // Between recordings, the host can read the last one. Its samples come out where those of a replay do.
    input  wire [INDEX_BITS-1:0] host_index,
    input  wire                  fetch,  // a clock before host_index changes
    output wire                  fetching,
    output reg  [INDEX_BITS-1:0] input_count,
    output reg  [INDEX_BITS-1:0] observed_count,

    input  wire                   replay,
    input  wire                   stop,
    input  wire [INDEX_BITS-1:0]  replay_first,
    input  wire [INDEX_BITS-1:0]  replay_length,
    input  wire [INDEX_BITS-1:0]  replay_offset,
    output reg                    busy,        // until the last sample has reached every sum
    output wire                   advance_s0,
    output wire                   counted_s0,  // past the warm-up, and with only usable samples around it
    output wire [INPUT_BITS-1:0]  x_s0,
<%- if core.records_slow() %>
    output wire <( core.slow_bits()|range )>           slow_s0,
<%- endif %>
    output wire [2*PART_BITS-1:0] excess_s0,
    output wire [2*PART_BITS-1:0] observed_s0,
    output reg                    clipped
);

    localparam LANE_BITS = $clog2(LANES);
    localparam [INDEX_BITS-1:0] WARM_UP         = <( engine.plan.warm_up )>;
    localparam [INDEX_BITS-1:0] GUARD           = <( formats::GUARD )>;
    localparam [INDEX_BITS-1:0] OBSERVED_MARGIN = <( engine.plan.observed_margin() )>;  // the warm-up, and the filters' look-ahead
    localparam SETTLING = <( engine.schedule.replay.settling() )>;  // clocks from the last address to the last sum
    localparam STARTING = 3;   // clocks until the recorders have compared a new index
    localparam [PART_BITS-1:0] CLIPPED_CODE = <( formats::CLIPPED_CODE )>;

    // ---- Recording ----

    reg  [DELAY_BITS-1:0] beats_to_skip;
    reg                   skipped;
    reg  [INDEX_BITS-1:0] last_beat, observed_length, last_observed_beat;
    reg  [INDEX_BITS-1:0] index, guard_index, observed_index;
    wire                  excess_full, settled_full, unused_inputs_ahead, excess_ahead, settled_ahead, observed_ahead;
    wire                  settled_s0;

    always @(posedge clk) begin
        last_beat          <= (block_length + (WARM_UP + GUARD)) >> LANE_BITS;
        observed_length    <= block_length + delay_range;
        last_observed_beat <= (observed_length + OBSERVED_MARGIN) >> LANE_BITS;
        complete           <= excess_full && settled_full && observations_full;
        if (!listening) begin
            beats_to_skip <= window_start >> LANE_BITS;
            skipped       <= window_start == 0;
        end else if (observed_valid) begin
            beats_to_skip <= beats_to_skip - 1'b1;
            skipped       <= skipped || beats_to_skip == 1;
        end
    end

    <( core.name )>_recorder #(.BITS(INPUT_BITS)) inputs (
        .clk(clk), .enable(recording), .start(in_start), .valid(in_valid), .beat(in_beat), .last_beat(last_beat),
        .full(inputs_full), .index(index), .ahead(unused_inputs_ahead), .sample(x_s0)
    );
    <( core.name )>_recorder #(.BITS(2 * PART_BITS)) excesses (
        .clk(clk), .enable(recording), .start(excess_start), .valid(excess_valid), .beat(excess_beat), .last_beat(last_beat),
        .full(excess_full), .index(index), .ahead(excess_ahead), .sample(excess_s0)
    );
<%- if core.records_slow() %>
    <( core.name )>_slow_recorder slow_envelopes (
        .clk(clk), .enable(recording), .start(slow_start), .valid(slow_valid), .values(slow), .last_beat(last_beat),
        .index(index), .recorded(slow_s0)
    );
<%- endif %>
    <( core.name )>_recorder #(.BITS(1), .LANES(1), .OFFSET_BITS(<( engine.plan.flag_recorder().offset_bits )>)) settled_beats (
        .clk(clk), .enable(recording), .start(1'b1), .valid(settled_valid), .beat(settled), .last_beat(last_beat),
        .full(settled_full), .index(guard_index >> LANE_BITS), .ahead(settled_ahead), .sample(settled_s0)
    );
    <( core.name )>_recorder #(.BITS(2 * PART_BITS), .BEATS(<( engine.plan.observation_recorder().beats )>), .OFFSET_BITS(<( engine.plan.observation_recorder().offset_bits )>)) observations (
        .clk(clk), .enable(recording), .start(listening && skipped), .valid(observed_valid), .beat(observed_beat),
        .last_beat(last_observed_beat), .full(observations_full),
        .index(observed_index), .ahead(observed_ahead), .sample(observed_s0)
    );

    // ---- Replay ----

    reg  [STARTING:1]             starting;
    reg                           replaying, may_read, warming_up;
    reg  [INDEX_BITS-1:0]         last_warm_index, last_index;
    reg  [$clog2(SETTLING+1)-1:0] settling;
    wire                          in_block_s0;

    wire read = replaying && may_read;

    always @(posedge clk) begin
        last_warm_index <= replay_first + (WARM_UP - 1'b1);
        last_index      <= last_warm_index + replay_length;
        starting        <= {starting[STARTING-1:1], replay};
        may_read        <= excess_ahead && settled_ahead && observed_ahead;
        busy            <= replay || starting != 0 || replaying || settling != 0;

        if (starting[STARTING]) replaying <= 1'b1;
        if (read) begin
            index          <= index + 1'b1;
            guard_index    <= guard_index + 1'b1;
            observed_index <= observed_index + 1'b1;
            if (index == last_warm_index) warming_up <= 1'b0;
            if (index == last_index) replaying <= 1'b0;
        end
        if (replay) begin
            index          <= replay_first;
            guard_index    <= replay_first + GUARD;
            observed_index <= replay_first + replay_offset;
            warming_up     <= 1'b1;
        end
        if (replaying) settling <= SETTLING[$clog2(SETTLING+1)-1:0];
        else if (settling != 0) settling <= settling - 1'b1;

        if (stop || !recording) replaying <= 1'b0;
        if (!recording) begin
            starting       <= 0;
            settling       <= 0;
            index          <= host_index;
            observed_index <= host_index;
        end
    end

    // ---- Reading out ----

    localparam FETCH_CLOCKS = <( schedule::RECORDER + 1 )>;

    reg [FETCH_CLOCKS:1] fetches;
    reg                  is_whole;

    assign fetching = fetches != 0;

    always @(posedge clk) begin
        fetches  <= resetn ? {fetches[FETCH_CLOCKS-1:1], fetch} : {FETCH_CLOCKS{1'b0}};
        is_whole <= complete && !stop;
        if (recording) begin
            input_count    <= is_whole ? (last_beat + 1'b1) << LANE_BITS : {INDEX_BITS{1'b0}};
            observed_count <= is_whole ? (last_observed_beat + 1'b1) << LANE_BITS : {INDEX_BITS{1'b0}};
        end
        if (!resetn) begin
            input_count    <= 0;
            observed_count <= 0;
        end
    end

    <( core.name )>_delay #(.BITS(2), .CLOCKS(<( schedule::RECORDER )>))
        delay_read (.clk(clk), .in({read, read && !warming_up}), .out({advance_s0, in_block_s0}));

    assign counted_s0 = in_block_s0 && settled_s0;

    // Inverting a negative code gives its size, less one.
    function is_clipped(input [PART_BITS-1:0] part);
        is_clipped = (part ^ {PART_BITS{part[PART_BITS-1]}}) >= CLIPPED_CODE;
    endfunction

    reg counted_s1, re_clipped_s1, im_clipped_s1;

    always @(posedge clk) begin
        counted_s1    <= counted_s0;
        re_clipped_s1 <= is_clipped(observed_s0[0 +: PART_BITS]);
        im_clipped_s1 <= is_clipped(observed_s0[PART_BITS +: PART_BITS]);
        clipped       <= !replay && (clipped || (counted_s1 && (re_clipped_s1 || im_clipped_s1)));
    end

endmodule

`default_nettype wire

