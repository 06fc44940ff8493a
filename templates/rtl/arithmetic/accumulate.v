<%- import "macros.v" as m -%>
// Sums signed values. Latency: 1.
<% call m::preamble() %>

module <( core.name )>_accumulate #(
    parameter IN_BITS = 37,
    parameter BITS    = 48  // more than IN_BITS
) (
    input  wire               clk,
    input  wire               clear,
    input  wire               valid,
    input  wire [IN_BITS-1:0] addend,
    output reg  [BITS-1:0]    sum
);

    always @(posedge clk)
        if (clear) sum <= 0;
        else if (valid) sum <= sum + {{(BITS-IN_BITS){addend[IN_BITS-1]}}, addend};

endmodule

`default_nettype wire

