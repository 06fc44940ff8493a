<%- import "macros.v" as m -%>
// The quotient of two <( REAL )> values, rounded down, at two clocks a bit.
//
// It saturates at 2^<( QUOTIENT_BITS as i32 - REAL.fraction )>, and if the divisor is not positive. Inverting a negative dividend, and then its quotient,
// rounds down as well.
<% call m::preamble() %>

module <( core.name )>_serial_divide #(
    parameter BITS          = <( REAL.bits )>,
    parameter FRACTION      = <( REAL.fraction )>,
    parameter QUOTIENT_BITS = <( QUOTIENT_BITS )>
) (
    input  wire            clk,
    input  wire            resetn,
    input  wire            start,
    input  wire [BITS-1:0] dividend,  // both with `start`
    input  wire [BITS-1:0] divisor,
    output reg             ready,
    output wire [BITS-1:0] quotient
);

    localparam WHOLE_BITS = QUOTIENT_BITS - FRACTION, COUNT_BITS = $clog2(QUOTIENT_BITS + 1);

    reg                  negative, subtracting, choosing;
    reg [COUNT_BITS-1:0] bits_left;
    reg [BITS-1:0]       held_divisor, remainder;
    reg [BITS:0]         difference;
    // The rest of the dividend leaves at the top as the quotient comes in. Its first bit says that it is too large.
    reg [QUOTIENT_BITS:0] digits;

    wire [BITS-1:0] size = dividend ^ {BITS{dividend[BITS-1]}};
    wire            fits = !difference[BITS];

    always @(posedge clk) begin
        subtracting <= resetn && (start || (choosing && bits_left != 0));
        choosing    <= resetn && subtracting;
        ready       <= choosing && bits_left == 0;
        difference  <= {1'b0, remainder} - {held_divisor[BITS-1], held_divisor};

        if (start) begin
            negative     <= dividend[BITS-1];
            held_divisor <= divisor;
            remainder    <= size >> WHOLE_BITS;
            digits       <= {size[WHOLE_BITS-1:0], {(FRACTION+1){dividend[BITS-1]}}};
            bits_left    <= QUOTIENT_BITS[COUNT_BITS-1:0];
        end else if (choosing) begin
            remainder <= {fits ? difference[BITS-2:0] : remainder[BITS-2:0], digits[QUOTIENT_BITS]};
            digits    <= {digits[QUOTIENT_BITS-1:0], fits};
            bits_left <= bits_left - 1'b1;
        end
    end

    wire [QUOTIENT_BITS-1:0] saturated = digits[QUOTIENT_BITS-1:0] | {QUOTIENT_BITS{digits[QUOTIENT_BITS]}};

    assign quotient = {{(BITS-QUOTIENT_BITS){1'b0}}, saturated} ^ {BITS{negative}};

endmodule

`default_nettype wire

