<%- import "macros.v" as m -%>
// value * factor, by shifts and adds in plain logic, to spare the hard multipliers. Latency: LEVELS.
//
// `value` is complex and `factor` is unsigned.
<% call m::preamble() %>

module <( core.name )>_shift_add #(
    parameter BITS        = 18,  // of each part of `value`
    parameter FACTOR_BITS = 6,
    parameter LEVELS      = 3    // ceil(log2(FACTOR_BITS))
) (
    input  wire                            clk,
    input  wire [2*BITS-1:0]               value,
    input  wire [FACTOR_BITS-1:0]          factor,
    output wire [2*(BITS+FACTOR_BITS)-1:0] result
);

    localparam WIDE = BITS + FACTOR_BITS;

    wire [FACTOR_BITS*2*WIDE-1:0] partials;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [2*(WIDE+LEVELS)-1:0]    total;
    /* verilator lint_on UNUSEDSIGNAL */

    genvar position;
    generate
        for (position = 0; position < FACTOR_BITS; position = position + 1) begin : g_bit
            <( core.name )>_align #(.IN_BITS(BITS), .SHIFT(position), .OUT_BITS(WIDE))
                shift (.in(value & {(2*BITS){factor[position]}}), .out(partials[position*2*WIDE +: 2*WIDE]));
        end
    endgenerate

    <( core.name )>_sum #(.COUNT(FACTOR_BITS), .BITS(WIDE), .LEVELS(LEVELS)) add (.clk(clk), .values(partials), .total(total));

    assign result = {total[WIDE+LEVELS +: WIDE], total[0 +: WIDE]};

endmodule

`default_nettype wire

