<%- import "macros.v" as m -%>
// One copy of the pulse. A tap is {imaginary, real}, each <( PULSE )>, and tap <( cfr.design.pulse.len() / 2 )> lies on the peak. Read latency: 1.
<% call m::preamble() %>

module <( core.name )>_cfr_pulse #(
    parameter BITS     = <( 2 * PULSE.bits )>,
    parameter TAP_BITS = <( cfr.tap_bits() )>
) (
    input  wire                clk<% call m::and_step() %>,
    input  wire                write,
    input  wire [TAP_BITS-1:0] write_index,
    input  wire [BITS-1:0]     write_value,
    input  wire [TAP_BITS-1:0] index,
    output reg  [BITS-1:0]     value
);
<%- call m::own_step() %>

    // A tap that is read as it is written may be either. The driver turns the stage off for a reload.
    <% call m::block_ram() %>
    reg [BITS-1:0] taps [0:(1<<TAP_BITS)-1];

    always @(posedge clk) begin
        if (write) taps[write_index] <= write_value;
        <% if pace.is_folded() %>if (step) <% endif %>value <= taps[index];
    end

    initial begin
<%- for tap in cfr.design.pulse %>
        taps[<( loop.index0 )>] = 'h<( "{:04x}"|format(tap[1]) )>_<( "{:04x}"|format(tap[0]) )>;
<%- endfor %>
    end

endmodule

`default_nettype wire

