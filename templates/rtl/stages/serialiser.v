<%- import "macros.v" as m -%>
// Hands on each wide beat as several narrow ones, oldest first. Latency: 1.
//
// `last` goes with the last of them, and the rest of the sideband with each.
<% call m::preamble() %>

module <( core.name )>_serialiser #(
    parameter BEATS         = <( core.span() / core.lanes )>,
    parameter BITS          = 36,  // of a narrow beat
    parameter SIDEBAND_BITS = 1
) (
    input  wire clk<% call m::and_step() %>,
    input  wire resetn,
    input  wire in_step,  // as the last narrow beat leaves

    input  wire                     in_valid,
    input  wire [BEATS*BITS-1:0]    in,
    input  wire                     in_last,
    input  wire [SIDEBAND_BITS-1:0] in_sideband,
    output reg                      out_valid,
    output wire [BITS-1:0]          out,
    output wire                     out_last,
    output reg  [SIDEBAND_BITS-1:0] out_sideband
);
<%- call m::own_step() %>

    reg [BEATS*BITS-1:0] waiting;
    reg                  ends_packet;

    assign out      = waiting[0 +: BITS];
    assign out_last = ends_packet && in_step;

    <% call m::always() %> waiting <= in_step ? in : waiting >> BITS;

    always @(posedge clk) begin
        if (in_step) {out_valid, ends_packet, out_sideband} <= {in_valid, in_last, in_sideband};
        if (!resetn) out_valid <= 1'b0;
    end

endmodule

`default_nettype wire

