<%- import "macros.v" as m -%>
// Stands in for a hard multiplier: it takes one turn on a shared one. Latency: 2.
<% call m::preamble() %>

module <( pace.library )>_multiply_block #(
    parameter A_BITS = 18,
    parameter B_BITS = 18,
    parameter BITS   = A_BITS + B_BITS,  // may be more
    parameter WIDE   = <( core.multiplier.wide_bits() )>,  // the operands of one block
    parameter NARROW = <( Multiplier::NARROW_BITS )>
) (
    input  wire              clk, step_next,
    input  wire [A_BITS-1:0] a,
    input  wire [B_BITS-1:0] b,
    output wire [BITS-1:0]   product,

    output wire [WIDE+NARROW-1:0] operands,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [WIDE+NARROW-1:0] products
);

    wire [WIDE:0] long_a = {{(WIDE+1-A_BITS){a[A_BITS-1]}}, a};
    wire [WIDE:0] long_b = {{(WIDE+1-B_BITS){b[B_BITS-1]}}, b};
    /* verilator lint_on UNUSEDSIGNAL */
    wire          unused_clk = clk ^ step_next;

    localparam SIGN = A_BITS + B_BITS - 1;

    assign operands = A_BITS >= B_BITS ? {long_a[WIDE-1:0], long_b[NARROW-1:0]} : {long_b[WIDE-1:0], long_a[NARROW-1:0]};
    assign product  = {{(BITS-SIGN){products[SIGN]}}, products[SIGN-1:0]};

endmodule

`default_nettype wire

