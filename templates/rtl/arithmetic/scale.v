<%- import "macros.v" as m -%>
// A complex number times a real one, exactly. Complex buses are {imaginary, real}. Latency: 3.
<% call m::preamble() %>

module <( core.name )>_scale #(
    parameter BITS        = 18,  // of each part of `value`
    parameter FACTOR_BITS = 18
) (
    input  wire                            clk,
    input  wire [2*BITS-1:0]               value,
    input  wire [FACTOR_BITS-1:0]          factor,
    output wire [2*(BITS+FACTOR_BITS)-1:0] product
);

    wire [BITS+FACTOR_BITS-1:0] re, im;

    <( core.name )>_multiply #(.A_BITS(BITS), .B_BITS(FACTOR_BITS))
        multiply_re (.clk(clk), .a(value[0 +: BITS]), .b(factor), .product(re)),
        multiply_im (.clk(clk), .a(value[BITS +: BITS]), .b(factor), .product(im));

    assign product = {im, re};

endmodule

`default_nettype wire

