<%- import "macros.v" as m -%>
// Raises `step` in the last of every CLOCKS clocks, and `step_next` in the clock before. A folded stage is a pipeline
// whose registers move only with `step`.
<% call m::preamble() %>

module <( core.name )>_pacer #(
    parameter CLOCKS = 4  // at least 2
) (
    input  wire clk,
    input  wire resetn,
    output wire step_next,
    output reg  step
);

    localparam PHASE_BITS = $clog2(CLOCKS), BEFORE_LAST = CLOCKS - 2;

    reg  [PHASE_BITS-1:0] phase;
    reg                   is_before_last;
    wire [PHASE_BITS-1:0] next_phase = step || !resetn ? {PHASE_BITS{1'b0}} : phase + 1'b1;

    assign step_next = is_before_last && resetn;

    always @(posedge clk) begin
        phase          <= next_phase;
        is_before_last <= next_phase == BEFORE_LAST[PHASE_BITS-1:0];
        step           <= step_next;
    end

endmodule

`default_nettype wire

