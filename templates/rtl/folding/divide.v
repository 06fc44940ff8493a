<%- import "macros.v" as m -%>
// dividend / divisor as a fraction of 1, rounded down. Latency: QUOTIENT_BITS / 2, rounded up.
//
// Both are unsigned. The quotient means nothing unless the dividend is the smaller.
// Each stage finds a digit of two bits in every clock, so it does the work of several in the plain pipeline.
<% call m::preamble() %>

module <( pace.library )>_divide #(
    parameter BITS          = 18,
    parameter QUOTIENT_BITS = 16,
    parameter CLOCKS        = <( pace.clocks )>  // that a step has at least
) (
    input  wire                     clk, step_next,
    input  wire [BITS-1:0]          dividend,
    input  wire [BITS-1:0]          divisor,
    input  wire [BITS+1:0]          tripled_divisor,
    output wire [QUOTIENT_BITS-1:0] quotient
);
<%- call m::own_step() %>

    localparam DIGITS = (QUOTIENT_BITS + 1) / 2;
    localparam STAGES = (DIGITS + CLOCKS - 1) / CLOCKS, TURNS = (DIGITS + STAGES - 1) / STAGES;

    // Bit K is set while a stage with TURNS - K digits has more than its last to find. That one it finds for the next stage.
    reg [TURNS-1:0] working;

    always @(posedge clk) working <= (step ? {TURNS{1'b1}} : working) >> 1;

    // Entry s is what stage s starts from.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [BITS-1:0]     remainders [0:STAGES];
    wire [BITS-1:0]     singles    [0:STAGES];
    wire [BITS+1:0]     triples    [0:STAGES];
    wire [2*DIGITS+1:0] quotients  [0:STAGES];
    /* verilator lint_on UNUSEDSIGNAL */

    assign remainders[0] = dividend;
    assign singles[0]    = divisor;
    assign triples[0]    = tripled_divisor;
    assign quotients[0]  = 0;

    genvar s;
    generate
        for (s = 0; s < STAGES; s = s + 1) begin : g_stage
            // It finds these digits.
            localparam LAST = DIGITS - 1 - (STAGES - 1 - s) * TURNS, FIRST = s == 0 ? 0 : LAST + 1 - TURNS;

            reg  [BITS-1:0] remainder_q, single_q;
            reg  [BITS+1:0] triple_q;
            reg  [2*LAST:0] so_far;
            wire [1:0]      digit;

            <( core.name )>_digit #(.BITS(BITS)) find_digit (
                .value({remainder_q, 2'b00}), .once({2'b00, single_q}), .twice({1'b0, single_q, 1'b0}), .thrice(triple_q),
                .digit(digit), .remainder(remainders[s+1])
            );

            assign singles[s+1]   = single_q;
            assign triples[s+1]   = triple_q;
            assign quotients[s+1] = {{(2*(DIGITS-LAST)-1){1'b0}}, so_far, digit};

            always @(posedge clk) begin
                if (step) {single_q, triple_q} <= {singles[s], triples[s]};
                if (step || working[TURNS-1-LAST+FIRST]) begin
                    remainder_q <= step ? remainders[s] : remainders[s+1];
                    so_far      <= step ? quotients[s][2*LAST:0] : quotients[s+1][2*LAST:0];
                end
            end
        end
    endgenerate

    <( pace.library )>_delay #(.BITS(QUOTIENT_BITS), .CLOCKS(DIGITS - STAGES))
        line_up (.clk(clk), .step_next(step_next), .in(quotients[STAGES][2*DIGITS-1 -: QUOTIENT_BITS]), .out(quotient));

endmodule

`default_nettype wire

