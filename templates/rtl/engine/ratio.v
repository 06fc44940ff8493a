<%- import "macros.v" as m -%>
// dividend * 2^FRACTION / divisor, unsigned, rounded down and saturated to 32 bits.
//
// The operands must hold still from `start` on. The quotient is ready 66 clocks later, and then stays.
<% call m::preamble() %>

module <( core.name )>_ratio #(
    parameter BITS     = 48,
    parameter FRACTION = 28
) (
    input  wire            clk,
    input  wire            start,
    input  wire [BITS-1:0] dividend,
    input  wire [BITS-1:0] divisor,
    output reg  [31:0]     quotient
);

    wire [BITS+31:0] scaled = {32'd0, dividend} << FRACTION;

    // The low digits shift out of `digits` as those of the quotient shift in. A bit takes two clocks.
    reg [BITS-1:0] remainder;
    reg [31:0]     digits;
    reg [BITS+1:0] trial;
    reg [6:0]      clocks;
    reg            overflow;

    wire [BITS:0] brought = {remainder, digits[31]};
    wire          fits    = !trial[BITS+1];
    wire          unused_trial = trial[BITS];

    always @(posedge clk) begin
        trial    <= {1'b0, brought} - {2'b00, divisor};
        overflow <= scaled[32 +: BITS] >= divisor;
        quotient <= digits | {32{overflow}};

        if (start) begin
            {remainder, digits} <= scaled;
            clocks <= 7'd0;
        end else if (!clocks[6]) begin
            clocks <= clocks + 1'b1;
            if (clocks[0]) {remainder, digits} <= {fits ? trial[BITS-1:0] : brought[BITS-1:0], digits[30:0], fits};
        end
    end

endmodule

`default_nettype wire

