<%- import "macros.v" as m -%>
// Picks the beat that a block starts with, and says which later beats can be learned from.
//
// Each input beat gets a tag that travels with it through the datapath and the queue. Everything after that is counted
// in beats from the clock in which the marked one leaves, so stalls change nothing.
<% call m::preamble() %>

module <( core.name )>_marker #(
    parameter SET_BITS     = <( core.set_bits )>,
    parameter INDEX_BITS   = <( engine.plan.widths.index )>,
    parameter BACKLOG_BITS = <( formats::DELAY_BITS )>
) (
    input  wire clk,
    input  wire resetn,
    input  wire recording,  // rises for a new block, and stays high until it is done with

    input  wire [INDEX_BITS-1:0] block_length,
    input  wire                  keeps_turn,  // the last block's set keeps its turn

    input  wire                in_valid,
    input  wire [SET_BITS-1:0] in_set,
    input  wire                in_bypass,
    output wire                in_mark,
    output wire                in_usable,  // of the block's set, and not bypassed
    input  wire                inputs_full,
    output reg                 marked,
    output reg  [SET_BITS-1:0] block_set,
    output reg                 saw_other_set,
    output reg                 saw_bypass,

    input  wire                    delivered_s0,
    input  wire                    delivered_mark_s0,
    input  wire                    delivered_usable_s0,
    input  wire                    observed_s1,
    input  wire                    observations_full,
    output reg                     listening,         // from stage 1 of the marked beat on
    output reg                     settled_valid_s2,
    output reg                     settled_s2,        // this beat ends a run of usable ones that is long enough
    output reg  [BACKLOG_BITS-1:0] backlog,
    output wire                    starved
);

    localparam STARVED_BIT  = <( formats::STARVED_BEATS.ilog2() )>;  // 2^this beats leave with nothing observed
    localparam PAUSE_BIT    = <( (formats::PAUSE_BEATS / engine.plan.receiver.decimation).ilog2() )>;   // 2^this are observed with none leaving
    localparam [BACKLOG_BITS-1:0] DECIMATION = <( engine.plan.receiver.decimation )>;  // beats that leave for each that is observed
    localparam SETTLING     = <( engine.plan.settling_beats() )>;
    localparam COUNTER_BITS = $clog2(SETTLING);
    localparam [COUNTER_BITS-1:0] UNSETTLED = SETTLING[COUNTER_BITS-1:0] - 1'b1;

    // ---- At the input. After a block with a hop in it, the set that it hopped to has the next turn ----

    reg                  armed, mark_under_way, takes_any, delivered_s1, mark_s1, usable_s1;
    reg [SET_BITS-1:0]   next_set;
    reg [INDEX_BITS-1:0] patience;  // beats to wait for that set

    wire is_recorded = marked && in_valid && !inputs_full;
<% if engine.plan.is_decimated() %>
    // Only every few beats can be marked, so that each block meets the receiver in the same phase, and has the same delay.
    reg <( engine.plan.receiver.decimation.ilog2()|range )> phase;

    always @(posedge clk) if (in_valid || !resetn) phase <= resetn ? phase + 1'b1 : 0;
<% endif %>
    assign in_mark   = armed && in_valid<% if engine.plan.is_decimated() %> && phase == 0<% endif %> && (takes_any || in_set == next_set);
    assign in_usable = !in_bypass && (!marked || in_set == block_set);

    always @(posedge clk) begin
        // The mark of a dropped block must leave the core before the next is set.
        armed  <= recording && !marked && !in_mark && !mark_under_way;
        marked <= recording && (marked || in_mark);

        if (!armed) begin
            patience  <= block_length;
            takes_any <= !saw_other_set;
        end else if (in_valid) begin
            patience  <= patience - 1'b1;
            takes_any <= takes_any || patience == 1;
        end
        if (is_recorded && !saw_other_set) begin
            saw_other_set <= in_set != block_set;
            next_set      <= in_set;
        end
        if (keeps_turn && !marked) next_set <= block_set;
        if (is_recorded && in_bypass) saw_bypass <= 1'b1;
        if (in_mark) begin
            block_set      <= in_set;
            saw_other_set  <= 1'b0;
            saw_bypass     <= in_bypass;
            mark_under_way <= 1'b1;
        end
        if (mark_s1) mark_under_way <= 1'b0;

        if (!resetn) begin
            armed          <= 1'b0;
            marked         <= 1'b0;
            mark_under_way <= 1'b0;
            saw_other_set  <= 1'b0;
            block_set      <= 0;
        end
    end

    // ---- At the output ----

    reg [BACKLOG_BITS-1:0] running_backlog;
    reg [STARVED_BIT:0]    unanswered;
    reg [PAUSE_BIT:0]      unprovoked;
    reg                    paused;
    reg [COUNTER_BITS-1:0] unsettled;

    // After a pause in the output, the loop delay in beats no longer holds for the rest of the block.
    wire is_sound = usable_s1 && !paused && !unprovoked[PAUSE_BIT];

    assign starved = unanswered[STARVED_BIT];

    always @(posedge clk) begin
        delivered_s1 <= delivered_s0;
        mark_s1      <= delivered_s0 && delivered_mark_s0;
        usable_s1    <= delivered_usable_s0;
        listening    <= marked && (listening || (delivered_s0 && delivered_mark_s0));

        running_backlog <= running_backlog + (observed_s1 ? (delivered_s1 ? 1 - DECIMATION : -DECIMATION) : (delivered_s1 ? 1 : 0));
        if (mark_s1) backlog <= running_backlog;

        if (!listening || observed_s1 || observations_full) unanswered <= 0;
        else if (delivered_s1 && !starved) unanswered <= unanswered + 1'b1;

        if (!listening || delivered_s1) unprovoked <= 0;
        else if (observed_s1) unprovoked <= unprovoked + 1'b1;
        paused <= listening && (paused || unprovoked[PAUSE_BIT]);

        if (!listening || (delivered_s1 && !is_sound)) unsettled <= UNSETTLED;
        else if (delivered_s1 && unsettled != 0) unsettled <= unsettled - 1'b1;
        settled_valid_s2 <= listening && delivered_s1;
        settled_s2       <= is_sound && unsettled == 0;

        if (!resetn) begin
            delivered_s1    <= 1'b0;
            mark_s1         <= 1'b0;
            running_backlog <= 0;
        end
    end

endmodule

`default_nettype wire

