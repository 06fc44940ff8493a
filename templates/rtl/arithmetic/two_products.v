<%- import "macros.v" as m -%>
// a * b + c * d, exactly. Latency: 4.
<% call m::preamble() %>

module <( core.name )>_two_products #(
    parameter A_BITS = 18,  // also of c
    parameter B_BITS = 18   // also of d
) (
    input  wire                   clk,
    input  wire [A_BITS-1:0]      a,
    input  wire [B_BITS-1:0]      b,
    input  wire [A_BITS-1:0]      c,
    input  wire [B_BITS-1:0]      d,
    output reg  [A_BITS+B_BITS:0] result
);

    localparam BITS = A_BITS + B_BITS;

    wire [BITS-1:0] first_s3, second_s3;
    wire [BITS:0]   first  = {first_s3[BITS-1], first_s3};
    wire [BITS:0]   second = {second_s3[BITS-1], second_s3};

    <( core.name )>_multiply #(.A_BITS(A_BITS), .B_BITS(B_BITS))
        multiply_first (.clk(clk), .a(a), .b(b), .product(first_s3)),
        multiply_second (.clk(clk), .a(c), .b(d), .product(second_s3));

    always @(posedge clk) result <= first + second;

endmodule

`default_nettype wire

