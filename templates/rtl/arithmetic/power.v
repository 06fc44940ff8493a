<%- import "macros.v" as m -%>
// I^2 + Q^2, exact and unsigned. Latency: 4.
<% call m::preamble() %>

module <( pace.library )>_power #(
<%- call m::product_parameters(2) %>
    parameter BITS = 16  // of I and of Q
) (
    input  wire              clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [2*BITS-1:0] sample,
    output reg  [2*BITS-1:0] power
);
<%- call m::own_step() %>
<%- if pace.is_folded() %>
    localparam EACH = PRODUCTS / 2;
<%- endif %>

    wire [2*BITS-1:0] i_squared_s3, q_squared_s3;

    <( pace.library )>_multiply #(<% call m::products("EACH") %>.A_BITS(BITS), .B_BITS(BITS))
        square_i (<% call m::clock() %>, .a(sample[0 +: BITS]), .b(sample[0 +: BITS]), .product(i_squared_s3)<% call m::share(0, "EACH") %>),
        square_q (<% call m::clock() %>, .a(sample[BITS +: BITS]), .b(sample[BITS +: BITS]), .product(q_squared_s3)<% call m::share("EACH", "EACH") %>);

    <% call m::always() %> power <= i_squared_s3 + q_squared_s3;

endmodule

`default_nettype wire

