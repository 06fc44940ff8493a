<%- import "macros.v" as m -%>
// limit / magnitude for a sample that is above a limit, from its power.
// Latency: half of BITS and half of FRACTION, each rounded up, and one more.
//
// It divides by the next code above the magnitude, so that the ratio errs on the safe side.
<% call m::preamble() %>

module <( pace.library )>_ratio #(
    parameter BITS     = 18,  // of the magnitude and the limit, which are unsigned
    parameter FRACTION = 16
) (
    input  wire                clk<% call m::and_step() %>,
    input  wire [2*BITS-1:0]   power,
    input  wire [BITS-1:0]     limit,
    output wire [FRACTION-1:0] ratio,  // means nothing unless the sample is too large
    output wire                too_large
);
<%- call m::own_step() %>

    wire [BITS-1:0] magnitude;
    reg  [BITS-1:0] above_magnitude, compared_limit;
    reg  [BITS+1:0] tripled;
    reg             is_above;

    <( pace.library )>_root #(.IN_BITS(2 * BITS), .ROOT_BITS(BITS)) find_magnitude (<% call m::clock() %>, .radicand(power), .root(magnitude));

    // A limit that changes must be the same in the comparison and in the division.
    <% call m::always() %> begin
        above_magnitude <= magnitude + 1'b1;
        tripled         <= {1'b0, magnitude, 1'b1} + {2'b00, magnitude} + {{BITS{1'b0}}, 2'd2};
        compared_limit  <= limit;
        is_above        <= magnitude >= limit;
    end

    <( pace.library )>_divide #(.BITS(BITS), .QUOTIENT_BITS(FRACTION))
        divide (<% call m::clock() %>, .dividend(compared_limit), .divisor(above_magnitude), .tripled_divisor(tripled), .quotient(ratio));
    <( pace.library )>_delay #(.BITS(1), .CLOCKS((FRACTION + 1) / 2)) delay_too_large (<% call m::clock() %>, .in(is_above), .out(too_large));

endmodule

`default_nettype wire

