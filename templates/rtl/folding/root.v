<%- import "macros.v" as m -%>
// The square root of a fraction of 1, rounded down. Latency: ROOT_BITS / 2, rounded up.
//
// Each stage finds a digit of two bits in every clock, so it does the work of several in the plain pipeline.
<% call m::preamble() %>

module <( pace.library )>_root #(
    parameter IN_BITS   = 32,
    parameter ROOT_BITS = 16,
    parameter CLOCKS    = <( pace.clocks )>  // that a step has at least
) (
    input  wire                 clk, step_next,
    input  wire [IN_BITS-1:0]   radicand,
    output wire [ROOT_BITS-1:0] root
);
<%- call m::own_step() %>

    localparam DIGITS = (ROOT_BITS + 1) / 2, USED_BITS = 4 * DIGITS;
    // Later stages are wider, so they take as many digits as they can.
    localparam STAGES = (DIGITS + CLOCKS - 1) / CLOCKS, TURNS = DIGITS < CLOCKS ? DIGITS : CLOCKS;

    // Bit K is set while a stage with TURNS - K digits has more than its last to find. That one it finds for the next stage.
    reg [TURNS-1:0] working;

    always @(posedge clk) working <= (step ? {TURNS{1'b1}} : working) >> 1;

    // Entry s is what stage s starts from. With the root Q so far, the third is 3Q + 1.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [IN_BITS+USED_BITS-1:0] padded = {radicand, {USED_BITS{1'b0}}};
    wire [USED_BITS-1:0]         waiting    [0:STAGES];
    wire [2*DIGITS+1:0]          remainders [0:STAGES];
    wire [2*DIGITS+1:0]          roots      [0:STAGES];
    wire [2*DIGITS+2:0]          triples    [0:STAGES];
    /* verilator lint_on UNUSEDSIGNAL */

    assign waiting[0]    = padded[IN_BITS +: USED_BITS];
    assign remainders[0] = 0;
    assign roots[0]      = 0;
    assign triples[0]    = 1;

    genvar s;
    generate
        for (s = 0; s < STAGES; s = s + 1) begin : g_stage
            // It finds these digits, from so many bits of the radicand. Those for later stages only wait.
            localparam LAST = DIGITS - 1 - (STAGES - 1 - s) * TURNS, FIRST = s == 0 ? 0 : LAST + 1 - TURNS;
            localparam OWN_BITS = 4 * (LAST + 1 - FIRST);

            reg  [OWN_BITS-1:0]  own;
            reg  [USED_BITS-1:0] later;
            reg  [2*LAST:0]      remainder_q, so_far;
            reg  [2*LAST+1:0]    triple;
            wire [1:0]           digit;
            wire [2*LAST+2:0]    remainder;

            // A digit d takes (8Q + d) * d off the remainder.
            <( core.name )>_digit #(.BITS(2 * LAST + 3)) find_digit (
                .value({remainder_q, own[OWN_BITS-1 -: 4]}),
                .once({1'b0, so_far, 3'd1}), .twice({so_far, 4'd4}), .thrice({triple, 3'd1}), .digit(digit), .remainder(remainder)
            );

            // 3Q + 1 grows to 4 (3Q + 1) + 3d - 3. Its one borrow or carry is worked out ahead of the digit.
            wire [2*LAST+1:0] less = triple - 1'b1, more = triple + 1'b1;
            wire [2*LAST+3:0] next_triple = {digit[1] ^ digit[0] ? triple : digit[1] ? more : less, digit[1], !digit[0]};

            assign waiting[s+1]    = later;
            assign remainders[s+1] = {{(2*(DIGITS-LAST)-1){1'b0}}, remainder};
            assign roots[s+1]      = {{(2*(DIGITS-LAST)-1){1'b0}}, so_far, digit};
            assign triples[s+1]    = {{(2*(DIGITS-LAST)-1){1'b0}}, next_triple};

            always @(posedge clk) if (step) later <= waiting[s] << OWN_BITS;

            always @(posedge clk)
                if (step || working[TURNS-1-LAST+FIRST]) begin
                    own         <= step ? waiting[s][USED_BITS-1 -: OWN_BITS] : own << 4;
                    remainder_q <= step ? remainders[s][2*LAST:0] : remainders[s+1][2*LAST:0];
                    so_far      <= step ? roots[s][2*LAST:0] : roots[s+1][2*LAST:0];
                    triple      <= step ? triples[s][2*LAST+1:0] : triples[s+1][2*LAST+1:0];
                end
        end
    endgenerate

    <( pace.library )>_delay #(.BITS(ROOT_BITS), .CLOCKS(DIGITS - STAGES))
        line_up (.clk(clk), .step_next(step_next), .in(roots[STAGES][2*DIGITS-1 -: ROOT_BITS]), .out(root));

endmodule

`default_nettype wire

