<%- import "macros.v" as m -%>
// I^2 + Q^2 of the mean of two samples, whose parts are rounded down. Latency: <( 1 + latency::POWER )>.
<% call m::preamble() %>

module <( pace.library )>_power_of_mean #(
<%- call m::product_parameters(2) %>
    parameter BITS = 16  // of I and of Q
) (
    input  wire              clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [2*BITS-1:0] a,
    input  wire [2*BITS-1:0] b,
    output wire [2*BITS-1:0] power
);
<%- call m::own_step() %>

    reg  [BITS:0] re_sum, im_sum;
    wire          unused_halves = re_sum[0] | im_sum[0];

    <% call m::always() %> begin
        re_sum <= {a[BITS-1], a[0 +: BITS]} + {b[BITS-1], b[0 +: BITS]};
        im_sum <= {a[2*BITS-1], a[BITS +: BITS]} + {b[2*BITS-1], b[BITS +: BITS]};
    end

    <( pace.library )>_power #(<% call m::products("PRODUCTS") %>.BITS(BITS)) find_power (<% call m::clock() %>, .sample({im_sum[BITS:1], re_sum[BITS:1]}), .power(power)<% call m::share_all() %>);

endmodule

`default_nettype wire

