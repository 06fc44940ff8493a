<%- import "macros.v" as m -%>
// One step of a long division or a root in base 4: subtracts the largest of three amounts that fits. It has no register.
//
// All are unsigned, and the amounts rise. The three subtractions lie side by side, so a clock holds one carry chain.
<% call m::preamble() %>

module <( core.name )>_digit #(
    parameter BITS = 18  // of the remainder
) (
    input  wire [BITS+1:0] value,
    input  wire [BITS+1:0] once,
    input  wire [BITS+1:0] twice,
    input  wire [BITS+1:0] thrice,
    output wire [1:0]      digit,  // how many of the amounts fit
    output wire [BITS-1:0] remainder
);

    /* verilator lint_off UNUSEDSIGNAL */
    wire [BITS+2:0] less_once   = {1'b0, value} - {1'b0, once};
    wire [BITS+2:0] less_twice  = {1'b0, value} - {1'b0, twice};
    wire [BITS+2:0] less_thrice = {1'b0, value} - {1'b0, thrice};
    /* verilator lint_on UNUSEDSIGNAL */

    wire under_once = less_once[BITS+2], under_twice = less_twice[BITS+2], under_thrice = less_thrice[BITS+2];

    wire [BITS-1:0] if_low  = under_once ? value[BITS-1:0] : less_once[BITS-1:0];
    wire [BITS-1:0] if_high = under_thrice ? less_twice[BITS-1:0] : less_thrice[BITS-1:0];

    assign digit     = under_twice ? {1'b0, !under_once} : {1'b1, !under_thrice};
    assign remainder = under_twice ? if_low : if_high;

endmodule

`default_nettype wire

