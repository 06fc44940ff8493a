<%- import "macros.v" as m -%>
// Drives the observation switch. A running engine goes from antenna to antenna, and a frozen one follows the host's.
//
// While beams hop it stays for as many blocks as there are sets, or each antenna might always meet the same beam.
<% call m::preamble() %>

module <( core.name )>_switch #(
    parameter ANTENNAS      = <( core.antennas )>,
    parameter ANTENNA_BITS  = <( core.antenna_bits() )>,
    parameter SETS          = <( core.sets )>,  // of each antenna
    parameter SET_BITS      = <( core.set_bits )>,
    parameter STORED_BITS   = <( engine.plan.widths.set )>,  // of a set's number among those of all antennas
    parameter SETTLING_BITS = <( ObservationReceiver::SETTLING_BITS )>
) (
    input  wire                     clk,
    input  wire                     resetn,
    input  wire                     is_frozen,
    input  wire [ANTENNA_BITS-1:0]  host_antenna,
    input  wire                     goes_on,  // a block is done, and the next is wanted
    input  wire                     saw_other_set,
    input  wire [SETTLING_BITS-1:0] settling_clocks,
    output reg  [ANTENNA_BITS-1:0]  antenna,
    output reg  [STORED_BITS-1:0]   first_set,
    output reg                      has_settled
);

    localparam LAST_ANTENNA = ANTENNAS - 1, LAST_SET = SETS - 1;

    reg [SET_BITS-1:0]      extra_turns;
    reg [ANTENNA_BITS-1:0]  last_antenna;
    reg [SETTLING_BITS-1:0] clocks_left;
    integer                 each;

    wire stays     = saw_other_set && extra_turns != LAST_SET[SET_BITS-1:0];
    wire has_moved = antenna != last_antenna;

    always @(posedge clk) begin
        if (goes_on) extra_turns <= stays ? extra_turns + 1'b1 : {SET_BITS{1'b0}};
        if (goes_on && !stays) antenna <= antenna == LAST_ANTENNA[ANTENNA_BITS-1:0] ? 0 : antenna + 1'b1;
        if (is_frozen || !resetn) begin
            antenna     <= resetn ? host_antenna : {ANTENNA_BITS{1'b0}};
            extra_turns <= 0;
        end
        for (each = 0; each < ANTENNAS; each = each + 1)
            if (antenna == each[ANTENNA_BITS-1:0]) first_set <= each[STORED_BITS-1:0] * SETS[STORED_BITS-1:0];

        // A reset may have moved the switch too.
        last_antenna <= resetn ? antenna : {ANTENNA_BITS{1'b1}};
        has_settled  <= resetn && !has_moved && clocks_left == 0;
        if (has_moved) clocks_left <= settling_clocks;
        else if (clocks_left != 0) clocks_left <= clocks_left - 1'b1;
    end

endmodule

`default_nettype wire

