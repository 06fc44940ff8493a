<%- import "macros.v" as m -%>
// Records one block of input, limiter excess and observation, and replays the three in step.
//
// The block begins with a marked input beat. The mark travels through the datapath and the queue, and the loop delay
// counts observed samples from the clock in which it leaves. The first replay follows just behind the recording.
<% call m::preamble() %>

module <( core.name )>_capture #(
    parameter LANES      = <( core.lanes )>,
    parameter INPUT_BITS = <( basis.input_bits )>,
    parameter INDEX_BITS = <( engine.index_bits )>,
    parameter SET_BITS   = <( core.set_bits )>
) (
    input  wire clk,
    input  wire resetn,

    input  wire                  enable,  // rises to record a new block, and stays high while it is needed
    input  wire [INDEX_BITS-1:0] block_length,
    input  wire [15:0]           delay,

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

    output reg  [SET_BITS-1:0] block_set,
    output reg                 other_set,    // pulse: this block is for another set than the last
    output reg                 set_changed,  // within the block
    output wire                starved,      // <( engine.starved_beats() )> beats have left and nothing was observed

    input  wire                  replay,
    output reg                   replaying,
    output reg                   warming_up,
    output wire                  advance_s0,
    output wire                  counted_s0,  // a sample of the block proper
    output wire [INPUT_BITS-1:0] x_s0,
    output wire [31:0]           excess_s0,
    output wire [31:0]           observed_s0
);

    localparam LANE_BITS = $clog2(LANES);
    localparam [INDEX_BITS-1:0] WARM_UP = <( engine.plan.warm_up )>;
    // How far playback stays behind: a beat for the lane offset, and the clocks that a write and a comparison take.
    localparam [INDEX_BITS-1:0] LEAD = 6 + LANES[INDEX_BITS-1:0];
    localparam [INDEX_BITS-1:0] LANE_MASK = LANES[INDEX_BITS-1:0] - 1'b1;

    // ---- The mark ----

    reg armed, marked, mark_under_way, delivered_q, delivered_mark_q;
    wire inputs_full, excess_full, observed_full;

    assign in_mark = armed && in_valid;

    always @(posedge clk) begin
        {delivered_q, delivered_mark_q} <= {delivered, delivered && delivered_mark};
        // A mark of an abandoned block must leave the core before the next is set.
        armed       <= enable && !marked && !in_mark && !mark_under_way;
        marked      <= enable && (marked || in_mark);
        other_set   <= in_mark && in_set != block_set;
        set_changed <= marked && (set_changed || (in_valid && !inputs_full && in_set != block_set));
        if (in_mark) {mark_under_way, block_set} <= {1'b1, in_set};
        if (delivered_mark_q) mark_under_way <= 1'b0;

        if (!resetn) begin
            {armed, marked, mark_under_way, delivered_mark_q} <= 4'd0;
            block_set <= 0;
        end
    end

    // ---- The loop delay ----

    reg                observed_valid_q, listening, skipped;
    reg [LANES*32-1:0] observed_q;
    reg [16:0]         newest_tap, beats_to_skip;
    reg [<( engine.starved_bit() )>:0]         unanswered;
    reg [INDEX_BITS-1:0] length, last_index, last_beat;

    assign starved = unanswered[<( engine.starved_bit() )>];

    always @(posedge clk) begin
        {observed_valid_q, observed_q} <= {observed_valid, observed_beat};
        newest_tap    <= {1'b0, delay} + 17'd<( FILTER_CENTRE )>;
        length        <= WARM_UP + block_length;
        last_index    <= length - 1'b1;
        last_beat     <= (length >> LANE_BITS) + 1'b1;
        listening     <= marked && (listening || (delivered && delivered_mark));

        if (!listening) {beats_to_skip, skipped} <= {newest_tap >> LANE_BITS, newest_tap >> LANE_BITS == 0};
        else if (observed_valid_q) {beats_to_skip, skipped} <= {beats_to_skip - 1'b1, skipped || beats_to_skip == 1};

        if (!listening || observed_valid_q || observed_full) unanswered <= 0;
        else if (delivered_q && !starved) unanswered <= unanswered + 1'b1;
    end

    // ---- Recording and playback ----

    reg  [INDEX_BITS-1:0] index, observed_index, needed;
    reg                   may_read;
    wire [INDEX_BITS-1:0] unused_inputs_written, excess_written, observed_written;
    wire [INDEX_BITS+16:0] padded_tap = {{INDEX_BITS{1'b0}}, newest_tap};
    wire                   unused_tap = ^padded_tap;
    wire                   read = replaying && may_read;

    <( core.name )>_recorder #(.BITS(INPUT_BITS)) inputs (
        .clk(clk), .enable(enable), .start(armed), .valid(in_valid), .beat(in_beat), .last_beat(last_beat),
        .beats_written(unused_inputs_written), .full(inputs_full), .index(index), .sample(x_s0)
    );
    <( core.name )>_recorder excesses (
        .clk(clk), .enable(enable), .start(marked && out_mark), .valid(out_valid), .beat(out_excess), .last_beat(last_beat),
        .beats_written(excess_written), .full(excess_full), .index(index), .sample(excess_s0)
    );
    <( core.name )>_recorder observations (
        .clk(clk), .enable(enable), .start(listening && skipped), .valid(observed_valid_q), .beat(observed_q),
        .last_beat(last_beat), .beats_written(observed_written), .full(observed_full),
        .index(observed_index), .sample(observed_s0)
    );

    always @(posedge clk) begin
        needed   <= index + LEAD >> LANE_BITS;
        may_read <= enable && (excess_full || excess_written > needed) && (observed_full || observed_written > needed);

        if (read) begin
            index          <= index + 1'b1;
            observed_index <= observed_index + 1'b1;
            if (index == WARM_UP - 1'b1) warming_up <= 1'b0;
            if (index == last_index) replaying <= 1'b0;
        end
        if (replay || !enable) begin
            index          <= 0;
            observed_index <= padded_tap[INDEX_BITS-1:0] & LANE_MASK;
            {replaying, warming_up} <= {2{replay}};
        end
    end

    <( core.name )>_delay #(.BITS(2), .CLOCKS(<( EngineSchedule::RECORDER )>))
        delay_read (.clk(clk), .in({read, read && !warming_up}), .out({advance_s0, counted_s0}));

endmodule

`default_nettype wire

