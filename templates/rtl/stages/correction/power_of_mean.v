<%- import "macros.v" as m -%>
// I^2 + Q^2 of the mean of two samples, whose parts are rounded down. Latency: <( 1 + latency::POWER )>.
<% call m::preamble() %>

module <( core.name )>_power_of_mean #(
    parameter BITS = 16  // of I and of Q
) (
    input  wire              clk,
    input  wire [2*BITS-1:0] a,
    input  wire [2*BITS-1:0] b,
    output wire [2*BITS-1:0] power
);

    reg  [BITS:0] re_sum, im_sum;
    wire          unused_halves = re_sum[0] | im_sum[0];

    always @(posedge clk) begin
        re_sum <= {a[BITS-1], a[0 +: BITS]} + {b[BITS-1], b[0 +: BITS]};
        im_sum <= {a[2*BITS-1], a[BITS +: BITS]} + {b[2*BITS-1], b[BITS +: BITS]};
    end

    <( core.name )>_power #(.BITS(BITS)) find_power (.clk(clk), .sample({im_sum[BITS:1], re_sum[BITS:1]}), .power(power));

endmodule

`default_nettype wire

