<%- import "macros.v" as m -%>
// dividend / divisor as a fraction of 1, rounded down, two bits a clock. Latency: QUOTIENT_BITS / 2, rounded up.
//
// Both are unsigned. The quotient means nothing unless the dividend is the smaller.
<% call m::preamble() %>

module <( core.name )>_divide #(
    parameter BITS          = 18,
    parameter QUOTIENT_BITS = 16
) (
    input  wire                     clk,
    input  wire [BITS-1:0]          dividend,
    input  wire [BITS-1:0]          divisor,
    input  wire [BITS+1:0]          tripled_divisor,
    output wire [QUOTIENT_BITS-1:0] quotient
);

    localparam STEPS = (QUOTIENT_BITS + 1) / 2;

    // Entry s is the state after s steps.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [BITS-1:0]    remainders [0:STEPS];
    wire [BITS-1:0]    singles    [0:STEPS];
    wire [BITS+1:0]    triples    [0:STEPS];
    wire [2*STEPS+1:0] quotients  [0:STEPS];
    /* verilator lint_on UNUSEDSIGNAL */

    assign remainders[0] = dividend;
    assign singles[0]    = divisor;
    assign triples[0]    = tripled_divisor;
    assign quotients[0]  = 0;

    genvar s;
    generate
        for (s = 0; s < STEPS; s = s + 1) begin : g_step
            wire [1:0]         digit;
            wire [BITS-1:0]    remainder;
            reg  [BITS-1:0]    remainder_q, single_q;
            reg  [BITS+1:0]    triple_q;
            reg  [2*STEPS+1:0] quotient_q;

            <( core.name )>_digit #(.BITS(BITS)) find_digit (
                .value({remainders[s], 2'b00}), .once({2'b00, singles[s]}), .twice({1'b0, singles[s], 1'b0}), .thrice(triples[s]),
                .digit(digit), .remainder(remainder)
            );

            always @(posedge clk) begin
                remainder_q <= remainder;
                single_q    <= singles[s];
                triple_q    <= triples[s];
                quotient_q  <= {quotients[s][2*STEPS-1:0], digit};
            end

            assign remainders[s+1] = remainder_q;
            assign singles[s+1]    = single_q;
            assign triples[s+1]    = triple_q;
            assign quotients[s+1]  = quotient_q;
        end
    endgenerate

    assign quotient = quotients[STEPS][2*STEPS-1 -: QUOTIENT_BITS];

endmodule

`default_nettype wire

