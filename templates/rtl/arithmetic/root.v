<%- import "macros.v" as m -%>
// The square root of a fraction of 1, rounded down, two bits a clock. Latency: ROOT_BITS / 2, rounded up.
<% call m::preamble() %>

module <( core.name )>_root #(
    parameter IN_BITS   = 32,
    parameter ROOT_BITS = 16
) (
    input  wire                 clk,
    input  wire [IN_BITS-1:0]   radicand,
    output wire [ROOT_BITS-1:0] root
);

    localparam STEPS = (ROOT_BITS + 1) / 2, USED_BITS = 4 * STEPS;

    // Entry s is the state after s steps. The root Q has 2s bits by then, the remainder one more, and 3Q + 1 two more.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [IN_BITS+USED_BITS-1:0] padded = {radicand, {USED_BITS{1'b0}}};
    wire [USED_BITS-1:0]         waiting    [0:STEPS];
    wire [2*STEPS+1:0]           remainders [0:STEPS];
    wire [2*STEPS+1:0]           roots      [0:STEPS];
    wire [2*STEPS+2:0]           triples    [0:STEPS];
    /* verilator lint_on UNUSEDSIGNAL */

    assign waiting[0]    = padded[IN_BITS +: USED_BITS];
    assign remainders[0] = 0;
    assign roots[0]      = 0;
    assign triples[0]    = 1;

    genvar s;
    generate
        for (s = 0; s < STEPS; s = s + 1) begin : g_step
            wire [2*s:0]         so_far = roots[s][2*s:0];
            wire [2*s+1:0]       triple = triples[s][2*s+1:0];
            wire [1:0]           digit;
            wire [2*s+2:0]       remainder;
            reg  [USED_BITS-1:0] waiting_q;
            reg  [2*s+2:0]       remainder_q, root_q;
            reg  [2*s+3:0]       triple_q;

            // A digit d takes (8Q + d) * d off the remainder.
            <( core.name )>_digit #(.BITS(2 * s + 3)) find_digit (
                .value({remainders[s][2*s:0], waiting[s][USED_BITS-1 -: 4]}),
                .once({1'b0, so_far, 3'd1}), .twice({so_far, 4'd4}), .thrice({triple, 3'd1}), .digit(digit), .remainder(remainder)
            );

            always @(posedge clk) begin
                waiting_q   <= waiting[s] << 4;
                remainder_q <= remainder;
                root_q      <= {so_far, digit};
                case (digit)
                    2'd0: triple_q <= {triple - 1'b1, 2'd1};
                    2'd1: triple_q <= {triple, 2'd0};
                    2'd2: triple_q <= {triple, 2'd3};
                    2'd3: triple_q <= {triple + 1'b1, 2'd2};
                endcase
            end

            assign waiting[s+1]    = waiting_q;
            assign remainders[s+1] = {{(2*(STEPS-s)-1){1'b0}}, remainder_q};
            assign roots[s+1]      = {{(2*(STEPS-s)-1){1'b0}}, root_q};
            assign triples[s+1]    = {{(2*(STEPS-s)-1){1'b0}}, triple_q};
        end
    endgenerate

    assign root = roots[STEPS][2*STEPS-1 -: ROOT_BITS];

endmodule

`default_nettype wire

