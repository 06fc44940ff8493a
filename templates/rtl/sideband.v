<%- import "macros.v" as m -%>
// Carries a beat's valid bit, and the signals that stay with the beat, past a stage that never stalls.
<% call m::preamble() %>

module <( pace.library )>_sideband #(
    parameter BITS   = 1,
    parameter CLOCKS = 1   // the stage's latency, at least 1
) (
    input  wire            clk<% call m::and_step() %>,
    input  wire            resetn,
    input  wire            in_valid,
    input  wire [BITS-1:0] in,
    output wire            out_valid,
    output wire [BITS-1:0] out
);
<%- call m::own_step() %>

    reg  [CLOCKS:1] valid_q;
    wire [CLOCKS:0] valids = {valid_q, in_valid};

    always @(posedge clk)
        if (!resetn) valid_q <= {CLOCKS{1'b0}};
        else <% if pace.is_folded() %>if (step) <% endif %>valid_q <= valids[CLOCKS-1:0];

    assign out_valid = valids[CLOCKS];

    <( pace.library )>_delay #(.BITS(BITS), .CLOCKS(CLOCKS)) delay (<% call m::clock() %>, .in(in), .out(out));

endmodule

`default_nettype wire

