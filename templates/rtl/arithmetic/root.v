<%- import "macros.v" as m -%>
// The square root of a fraction of 1, rounded down, one bit a clock. Latency: ROOT_BITS.
<% call m::preamble() %>

module <( core.name )>_root #(
    parameter IN_BITS   = 32,
    parameter ROOT_BITS = 16
) (
    input  wire                 clk,
    input  wire [IN_BITS-1:0]   radicand,
    output wire [ROOT_BITS-1:0] root
);

    localparam DIGITS = 2 * ROOT_BITS;

    // Entry s is the state after s bits. The root has s bits by then and the remainder s + 1.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [IN_BITS+DIGITS-1:0] padded = {radicand, {DIGITS{1'b0}}};
    wire [DIGITS-1:0]         digits     [0:ROOT_BITS];
    wire [ROOT_BITS+1:0]      remainders [0:ROOT_BITS];
    wire [ROOT_BITS:0]        roots      [0:ROOT_BITS];
    /* verilator lint_on UNUSEDSIGNAL */

    assign digits[0]     = padded[IN_BITS +: DIGITS];
    assign remainders[0] = 0;
    assign roots[0]      = 0;

    genvar s;
    generate
        for (s = 0; s < ROOT_BITS; s = s + 1) begin : g_bit
            /* verilator lint_off UNUSEDSIGNAL */
            wire [s+2:0] brought = {remainders[s][s:0], digits[s][DIGITS-1 -: 2]};
            wire [s+3:0] trial   = {1'b0, brought} - {1'b0, roots[s][s:0], 2'b01};
            wire [s+1:0] longer  = {roots[s][s:0], ~trial[s+3]};
            /* verilator lint_on UNUSEDSIGNAL */
            reg [DIGITS-1:0] digits_q;
            reg [s+1:0]      remainder_q;
            reg [s:0]        root_q;

            always @(posedge clk) begin
                digits_q    <= digits[s] << 2;
                remainder_q <= trial[s+3] ? brought[s+1:0] : trial[s+1:0];
                root_q      <= longer[s:0];
            end

            assign digits[s+1]     = digits_q;
            assign remainders[s+1] = {{(ROOT_BITS-s){1'b0}}, remainder_q};
            assign roots[s+1]      = {{(ROOT_BITS-s){1'b0}}, root_q};
        end
    endgenerate

    assign root = roots[ROOT_BITS][ROOT_BITS-1:0];

endmodule

`default_nettype wire

