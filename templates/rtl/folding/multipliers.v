<%- import "macros.v" as m -%>
// The hard multipliers that folded stages share. Multiplier M makes product M * CLOCKS + K in clock K of each step.
//
// The data sheet lists them. Latency: 2 steps.
<% call m::preamble() %>

module <( core.name )>_multipliers #(
    parameter CLOCKS   = 4,  // of a step
    parameter PRODUCTS = 4,
    parameter WIDE     = <( core.multiplier.wide_bits() )>,  // the operands of one block
    parameter NARROW   = <( Multiplier::NARROW_BITS )>
) (
    input  wire                              clk, step_next,
    input  wire [PRODUCTS*(WIDE+NARROW)-1:0] operands,  // each {wide, narrow}
    output wire [PRODUCTS*(WIDE+NARROW)-1:0] products
);

    localparam BITS = WIDE + NARROW;

    genvar number;
    generate
        for (number = 0; number * CLOCKS < PRODUCTS; number = number + 1) begin : g_multiplier
            localparam FIRST = number * CLOCKS, USERS = PRODUCTS - FIRST < CLOCKS ? PRODUCTS - FIRST : CLOCKS;

            wire [BITS-1:0] pair, product;

            <( core.name )>_turns #(.CLOCKS(CLOCKS), .USERS(USERS), .REQUEST_BITS(BITS), .RESULT_BITS(BITS), .UNIT_CLOCKS(2), .STEPS(2)) turns (
                .clk(clk), .step_next(step_next), .requests(operands[FIRST*BITS +: USERS*BITS]), .results(products[FIRST*BITS +: USERS*BITS]),
                .to_unit(pair), .from_unit(product)
            );
            <( core.name )>_multiply_block #(.A_BITS(WIDE), .B_BITS(NARROW))
                block (.clk(clk), .a(pair[NARROW +: WIDE]), .b(pair[0 +: NARROW]), .product(product));
        end
    endgenerate

endmodule

`default_nettype wire

