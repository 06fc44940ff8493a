<%- import "macros.v" as m -%>
// Carries a beat's valid bit, and the signals that stay with the beat, past a stage that never stalls.
<% call m::preamble() %>

module <( core.name )>_sideband #(
    parameter BITS   = 1,
    parameter CLOCKS = 1   // the stage's latency, at least 1
) (
    input  wire            clk,
    input  wire            resetn,
    input  wire            in_valid,
    input  wire [BITS-1:0] in,
    output wire            out_valid,
    output wire [BITS-1:0] out
);

    reg  [CLOCKS:1] valid_q;
    wire [CLOCKS:0] valids = {valid_q, in_valid};

    always @(posedge clk) valid_q <= resetn ? valids[CLOCKS-1:0] : {CLOCKS{1'b0}};

    assign out_valid = valids[CLOCKS];

    <( core.name )>_delay #(.BITS(BITS), .CLOCKS(CLOCKS)) delay (.clk(clk), .in(in), .out(out));

endmodule

`default_nettype wire

