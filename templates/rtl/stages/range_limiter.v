<%- import "macros.v" as m -%>
// Takes a peak that has grown beyond full scale back into range. I and Q get one factor, so its phase stays.
//
// in: <( INTERPOLATED )>. out: <( range_limiter.exit.to )>. Latency: <( range_limiter.latency() )>.
<% call m::preamble() %>

module <( core.name )>_range_limiter #(
    parameter IN_BITS  = <( INTERPOLATED.bits )>,
    parameter OUT_BITS = <( range_limiter.exit.to.bits )>
) (
    input  wire                  clk<% call m::and_step() %>,
    input  wire [2*IN_BITS-1:0]  in,
    output wire [2*OUT_BITS-1:0] out,
    output wire                  limited
);
<%- call m::own_step() %>

    localparam LEVEL_BITS = <( LEVEL.bits - 1 )>, FACTOR_BITS = <( FACTOR.bits - 1 )>, LEVELS = <( LEVELS )>;
    localparam [FACTOR_BITS-1:0] ONE = <( 1 << FACTOR.fraction )>;

    // The top bits of each part's size, in steps of 1/<( 1 << LEVEL.fraction )> of full scale.
    wire [LEVEL_BITS-1:0]  re_level = in[IN_BITS-2 -: LEVEL_BITS] ^ {LEVEL_BITS{in[IN_BITS-1]}};
    wire [LEVEL_BITS-1:0]  im_level = in[2*IN_BITS-2 -: LEVEL_BITS] ^ {LEVEL_BITS{in[2*IN_BITS-1]}};
    reg  [LEVEL_BITS-1:0]  level_s1;
    reg  [FACTOR_BITS-1:0] factor_s2;

    // The largest factor that takes every sample of a level into range. The interpolator gives no level above <( range_limiter.highest_level )>.
    <% call m::always() %> begin
        level_s1 <= re_level > im_level ? re_level : im_level;
        case (level_s1)
<%- for (factor, levels) in factors %>
            <( levels|join(", ") )>: factor_s2 <= <( factor )>;
<%- endfor %>
            default: factor_s2 <= ONE;
        endcase
    end

    wire [2*IN_BITS-1:0]               sample_s2;
    wire [2*(IN_BITS+FACTOR_BITS)-1:0] scaled;
    wire                               unused_saturated;

    <( pace.library )>_delay #(.BITS(2 * IN_BITS), .CLOCKS(2)) delay_sample (<% call m::clock() %>, .in(in), .out(sample_s2));
    <( pace.library )>_shift_add #(.BITS(IN_BITS), .FACTOR_BITS(FACTOR_BITS), .LEVELS(LEVELS))
        apply_factor (<% call m::clock() %>, .value(sample_s2), .factor(factor_s2), .result(scaled));
    <( pace.library )>_cast #(<% call m::cast(range_limiter.exit, 2) %>)
        round_out (<% call m::clock() %>, .in(scaled), .out(out), .saturated(unused_saturated));
    <( pace.library )>_delay #(.CLOCKS(LEVELS + <( latency::CAST )>)) delay_limited (<% call m::clock() %>, .in(factor_s2 != ONE), .out(limited));

endmodule

`default_nettype wire

