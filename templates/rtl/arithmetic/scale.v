<%- import "macros.v" as m -%>
// A complex number times a real one, exactly. Complex buses are {imaginary, real}. Latency: 3.
<% call m::preamble() %>

module <( pace.library )>_scale #(
<%- call m::product_parameters(2) %>
    parameter BITS        = 18,  // of each part of `value`
    parameter FACTOR_BITS = 18
) (
    input  wire                            clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [2*BITS-1:0]               value,
    input  wire [FACTOR_BITS-1:0]          factor,
    output wire [2*(BITS+FACTOR_BITS)-1:0] product
);
<%- if pace.is_folded() %>
    localparam EACH = PRODUCTS / 2;
<%- endif %>

    wire [BITS+FACTOR_BITS-1:0] re, im;

    <( pace.library )>_multiply #(<% call m::products("EACH") %>.A_BITS(BITS), .B_BITS(FACTOR_BITS))
        multiply_re (<% call m::clock() %>, .a(value[0 +: BITS]), .b(factor), .product(re)<% call m::share(0, "EACH") %>),
        multiply_im (<% call m::clock() %>, .a(value[BITS +: BITS]), .b(factor), .product(im)<% call m::share("EACH", "EACH") %>);

    assign product = {im, re};

endmodule

`default_nettype wire

