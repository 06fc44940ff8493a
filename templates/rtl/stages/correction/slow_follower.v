<%- import "macros.v" as m -%>
// A slow envelope. Each move takes it 2^-RISE_SHIFT of the way up to the power, or 2^-FALL_SHIFT of the way down.
<% call m::preamble() %>

module <( core.name )>_slow_follower #(
    parameter RISE_SHIFT = 1,
    parameter FALL_SHIFT = 7,
    parameter BITS       = <( SLOW.bits - 1 )>  // of the power and the value, unsigned
) (
    input  wire            clk<% call m::and_step() %>,
    input  wire            resetn,
    input  wire            move,
    input  wire [BITS-1:0] power,
    output wire [BITS-1:0] value
);
<%- call m::own_step() %>

    // With this many more bits, the slower step does not stall before the value has arrived.
    localparam FINER      = RISE_SHIFT > FALL_SHIFT ? RISE_SHIFT : FALL_SHIFT;
    localparam STATE_BITS = BITS + FINER;

    // The top bit is part of the replication, which may not be empty. The shift drops its copies.
    wire [STATE_BITS-1:0] target = {{(FINER+1){power[BITS-1]}}, power[BITS-2:0]} << FINER;
    reg  [STATE_BITS-1:0] state;

    // Both steps are worked out beside the comparison, so that a clock holds one carry chain and not two.
    wire [STATE_BITS-1:0] risen  = state - (state >> RISE_SHIFT) + (target >> RISE_SHIFT);
    wire [STATE_BITS-1:0] fallen = state - (state >> FALL_SHIFT) + (target >> FALL_SHIFT);

    assign value = state[FINER +: BITS];

    <% call m::always_with_reset() %> begin
        if (move) state <= power > value ? risen : fallen;
        if (!resetn) state <= 0;
    end

endmodule

`default_nettype wire

