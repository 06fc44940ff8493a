<%- import "macros.v" as m -%>
// dividend / divisor as a fraction of 1, rounded down, one bit a clock. Latency: QUOTIENT_BITS.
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
    output wire [QUOTIENT_BITS-1:0] quotient
);

    // Entry s is the state after s bits.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [BITS-1:0]          remainders [0:QUOTIENT_BITS];
    wire [BITS-1:0]          divisors   [0:QUOTIENT_BITS];
    wire [QUOTIENT_BITS-1:0] quotients  [0:QUOTIENT_BITS];
    /* verilator lint_on UNUSEDSIGNAL */

    assign remainders[0] = dividend;
    assign divisors[0]   = divisor;
    assign quotients[0]  = 0;

    genvar s;
    generate
        for (s = 0; s < QUOTIENT_BITS; s = s + 1) begin : g_bit
            wire [BITS:0] doubled = {remainders[s], 1'b0};
            wire [BITS:0] trial   = doubled - {1'b0, divisors[s]};
            reg  [BITS-1:0]          remainder_q, divisor_q;
            reg  [QUOTIENT_BITS-1:0] quotient_q;

            always @(posedge clk) begin
                remainder_q <= trial[BITS] ? doubled[BITS-1:0] : trial[BITS-1:0];
                divisor_q   <= divisors[s];
                quotient_q  <= {quotients[s][QUOTIENT_BITS-2:0], ~trial[BITS]};
            end

            assign remainders[s+1] = remainder_q;
            assign divisors[s+1]   = divisor_q;
            assign quotients[s+1]  = quotient_q;
        end
    endgenerate

    assign quotient = quotients[QUOTIENT_BITS];

endmodule

`default_nettype wire

