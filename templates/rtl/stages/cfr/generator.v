<%- import "macros.v" as m -%>
// Plays one weighted pulse, from the beat after `start` on. It moves only when a beat does. Latency: <( stage::ADD_STAGE - stage::START_STAGE )>.
<% call m::preamble() %>

module <( core.name )>_cfr_generator #(
<%- call m::product_parameters(3) %>
    parameter LANES       = <( core.lanes )>,
    parameter PART_BITS   = <( PORT.bits )>,
    parameter TAP_BITS    = <( cfr.tap_bits() )>,
    parameter OFFSET_BITS = <( GROUP.ilog2() )>,
    parameter OUT_BITS    = <( stage::ADDEND.bits )>  // <( stage::ADDEND )>
) (
    input  wire clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire resetn,

    input  wire                   tap_write,
    input  wire [TAP_BITS-1:0]    tap_index,
    input  wire [2*PART_BITS-1:0] tap_value,

    input  wire                        valid,
    output wire                        free,    // the next beat needs nothing more of it
    input  wire                        start,
    input  wire [OFFSET_BITS-1:0]      offset,  // samples to wait before the first tap
    input  wire [2*PART_BITS-1:0]      weight,
    output wire [LANES*2*OUT_BITS-1:0] pulse
);
<%- call m::own_step() %>

    // Whole groups, whatever the offset, so that it is free at the same sample for any number of lanes.
    localparam BUSY_BEATS = <( cfr.design.busy_groups() * GROUP )> / LANES;
    localparam COUNT_BITS = $clog2(BUSY_BEATS + 1);
    localparam TAP_CLOCKS = <( stage::TAP_CLOCKS )>;

    reg  [COUNT_BITS-1:0]  beats_left;
    reg  [TAP_BITS:0]      position;  // the tap for lane 0. Its top bit is set before and after the pulse
    reg  [2*PART_BITS-1:0] held_weight;
    wire [2*PART_BITS-1:0] weight_s3;

    wire busy = beats_left != 0;

    assign free = beats_left <= 1;

    <% call m::always_with_reset() %> begin
        if (start) begin
            beats_left  <= BUSY_BEATS[COUNT_BITS-1:0];
            position    <= -{{(TAP_BITS+1-OFFSET_BITS){1'b0}}, offset};
            held_weight <= weight;
        end else if (valid && busy) begin
            beats_left <= beats_left - 1'b1;
            position   <= position + LANES[TAP_BITS:0];
        end
        if (!resetn) begin
            beats_left  <= 0;
            held_weight <= 0;
        end
    end

    <( pace.library )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(TAP_CLOCKS)) delay_weight (<% call m::clock() %>, .in(held_weight), .out(weight_s3));

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            localparam [TAP_BITS:0] LANE = lane;

            wire [TAP_BITS:0]      tap = position + LANE;
            reg  [TAP_BITS-1:0]    tap_s1;
            reg                    playing_s1, playing_s2;
            wire [2*PART_BITS-1:0] stored_s2;
            reg  [2*PART_BITS-1:0] value_s3;

            <% call m::always_with_reset() %> begin
                tap_s1     <= tap[TAP_BITS-1:0];
                playing_s1 <= busy && !tap[TAP_BITS];
                playing_s2 <= playing_s1;
                value_s3   <= playing_s2 ? stored_s2 : {(2*PART_BITS){1'b0}};
            end

            <( core.name )>_cfr_pulse copy (
                <% call m::clock() %>, .write(tap_write), .write_index(tap_index), .write_value(tap_value), .index(tap_s1), .value(stored_s2)
            );
            <( pace.library )>_complex_multiply #(.A_BITS(PART_BITS), .B_BITS(PART_BITS), .MULTIPLIERS(<( core.complex_multipliers(PORT.bits.clone(), PULSE.bits.clone()) )>))
                multiply (<% call m::clock() %>, .a(weight_s3), .b(value_s3), .product(pulse[lane*2*OUT_BITS +: 2*OUT_BITS])<% call m::share_all() %>);
        end
    endgenerate

endmodule

`default_nettype wire

