<%- import "macros.v" as m -%>
// I^2 + Q^2, exact and unsigned. Latency: 4.
<% call m::preamble() %>

module <( core.name )>_power #(
    parameter BITS = 16  // of I and of Q
) (
    input  wire              clk,
    input  wire [2*BITS-1:0] sample,
    output reg  [2*BITS-1:0] power
);

    wire [2*BITS-1:0] i_squared_s3, q_squared_s3;

    <( core.name )>_multiply #(.A_BITS(BITS), .B_BITS(BITS))
        square_i (.clk(clk), .a(sample[0 +: BITS]), .b(sample[0 +: BITS]), .product(i_squared_s3)),
        square_q (.clk(clk), .a(sample[BITS +: BITS]), .b(sample[BITS +: BITS]), .product(q_squared_s3));

    always @(posedge clk) power <= i_squared_s3 + q_squared_s3;

endmodule

`default_nettype wire

