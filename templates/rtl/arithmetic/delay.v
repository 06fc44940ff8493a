<%- import "macros.v" as m -%>
// Delays a bus by a fixed number of clocks, to line it up with a longer path.
<% call m::preamble() %>

module <( core.name )>_delay #(
    parameter BITS   = 1,
    parameter CLOCKS = 1   // may be 0
) (
    input  wire            clk,
    input  wire [BITS-1:0] in,
    output wire [BITS-1:0] out
);

    generate
        if (CLOCKS == 0) begin : g_wire
            wire unused_clk = clk;
            assign out = in;
        end else begin : g_registers
            reg  [CLOCKS*BITS-1:0]     stages;
            wire [(CLOCKS+1)*BITS-1:0] chain = {stages, in};

            always @(posedge clk) stages <= chain[CLOCKS*BITS-1:0];

            assign out = chain[CLOCKS*BITS +: BITS];
        end
    endgenerate

endmodule

`default_nettype wire

