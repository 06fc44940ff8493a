<%- import "macros.v" as m -%>
// value * factor, by shifts and adds in plain logic, to spare the hard multipliers. Latency: LEVELS.
//
// `value` is complex and `factor` is unsigned.
<% call m::preamble() %>

module <( pace.library )>_shift_add #(
    parameter BITS        = 18,  // of each part of `value`
    parameter FACTOR_BITS = 6,
    parameter LEVELS      = 3    // ceil(log2(FACTOR_BITS))
) (
    input  wire                            clk<% call m::and_step() %>,
    input  wire [2*BITS-1:0]               value,
    input  wire [FACTOR_BITS-1:0]          factor,
    output wire [2*(BITS+FACTOR_BITS)-1:0] result
);

    localparam WIDE = BITS + FACTOR_BITS;

    // `of`, shifted to each bit of `by` that is set. One function, since Icarus is very slow on a wide wire with many drivers.
    function [FACTOR_BITS*2*WIDE-1:0] partial_products(input [2*BITS-1:0] of, input [FACTOR_BITS-1:0] by);
        integer        position, part;
        reg [BITS-1:0] gated;
        for (position = 0; position < FACTOR_BITS; position = position + 1)
            for (part = 0; part < 2; part = part + 1) begin
                gated = of[part*BITS +: BITS] & {BITS{by[position]}};
                partial_products[(2*position+part)*WIDE +: WIDE] = {{FACTOR_BITS{gated[BITS-1]}}, gated} << position;
            end
    endfunction

    wire [FACTOR_BITS*2*WIDE-1:0] partials = partial_products(value, factor);
    /* verilator lint_off UNUSEDSIGNAL */
    wire [2*(WIDE+LEVELS)-1:0] total;
    /* verilator lint_on UNUSEDSIGNAL */

    <( pace.library )>_sum #(.COUNT(FACTOR_BITS), .BITS(WIDE), .LEVELS(LEVELS)) add (<% call m::clock() %>, .values(partials), .total(total));

    assign result = {total[WIDE+LEVELS +: WIDE], total[0 +: WIDE]};

endmodule

`default_nettype wire

