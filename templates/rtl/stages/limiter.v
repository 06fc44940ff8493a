<%- import "macros.v" as m -%>
<%- let limiter = core.plan.limiter() -%>
// Limits the magnitude of a sample to the drive limit and keeps its phase.
//
// in: <( limiter.input )>. out: <( limiter.exit.to )>. Latency: <( limiter.latency() )>.
<% call m::preamble() %>

module <( core.name )>_limiter #(
<%- call m::product_parameters(needs.total()) %>
    parameter IN_BITS  = <( limiter.input.bits )>,
    parameter BITS     = <( limiter.sum.bits )>,  // <( limiter.sum )>: the sample after halving, and the scale factor
    parameter OUT_BITS = <( limiter.exit.to.bits )>
) (
    input  wire                  clk<% call m::and_step() %>,
<%- call m::product_ports() %>
    input  wire [2*IN_BITS-1:0]  in,
    output wire [2*OUT_BITS-1:0] out,
<%- if core.engine.is_some() %>
    output wire [31:0]           excess,  // what was cut off, <( limiter.excess.to )>; <( Limiter::EXCESS_CLOCKS )> <( pace.unit() )>s after `out`
<%- endif %>
    output wire                  limited
);
<%- call m::own_step() %>

    localparam FRACTION = <( limiter.sum.fraction )>;
    localparam SPARE    = IN_BITS - BITS;
<%- if pace.is_folded() %>
    localparam EACH = PRODUCTS / 2;
<%- endif %>
    localparam POWER_CLOCKS = <( latency::POWER )>, RATIO_CLOCKS = <( latency::ratio(limiter.sum.bits.clone(), limiter.sum.fraction.clone()) )>, SCALE_CLOCKS = <( latency::MULTIPLY + latency::CAST )>;
    // The drive limit, less what the last rounding can add.
    localparam [BITS-1:0] LIMIT = <( limiter.limit )>;

    // Halve both parts until they fit. Such a sample is above the limit anyway, and this way it keeps its phase.
    wire [IN_BITS-1:0]         re = in[0 +: IN_BITS], im = in[IN_BITS +: IN_BITS];
    wire [SPARE-1:0]           overflows = (re[BITS-1 +: SPARE] ^ {SPARE{re[IN_BITS-1]}}) | (im[BITS-1 +: SPARE] ^ {SPARE{im[IN_BITS-1]}});
    reg  [IN_BITS-1:0]         re_s1, im_s1;
    reg  [$clog2(IN_BITS)-1:0] halvings_s1;
    reg  [2*BITS-1:0]          halved_s2;
    integer                    position;

    <% call m::always() %> begin
        re_s1       <= re;
        im_s1       <= im;
        halvings_s1 <= 0;
        for (position = 1; position <= SPARE; position = position + 1)
            if (overflows[position-1]) halvings_s1 <= position[$clog2(IN_BITS)-1:0];

        halved_s2 <= {im_s1[halvings_s1 +: BITS], re_s1[halvings_s1 +: BITS]};
    end

    // Scale by limit / magnitude, or else by 1.
    wire [2*BITS-1:0]   power;
    wire [FRACTION-1:0] ratio;
    wire                scale_down;
    wire [2*BITS-1:0]   waiting;
    wire [4*BITS-1:0]   scaled;
    wire                unused_saturated;

    <( pace.library )>_power #(<% call m::products("EACH") %>.BITS(BITS)) find_power (<% call m::clock() %>, .sample(halved_s2), .power(power)<% call m::share(0, "EACH") %>);
    <( pace.library )>_ratio #(.BITS(BITS), .FRACTION(FRACTION))
        find_ratio (<% call m::clock() %>, .power(power), .limit(LIMIT), .ratio(ratio), .too_large(scale_down));
    <( pace.library )>_delay #(.BITS(2 * BITS), .CLOCKS(POWER_CLOCKS + RATIO_CLOCKS))
        delay_sample (<% call m::clock() %>, .in(halved_s2), .out(waiting));

    <( pace.library )>_scale #(<% call m::products("EACH") %>.BITS(BITS), .FACTOR_BITS(BITS))
        apply_ratio (<% call m::clock() %>, .value(waiting), .factor({1'b0, !scale_down, ratio & {FRACTION{scale_down}}}), .product(scaled)<% call m::share("EACH", "EACH") %>);
    <( pace.library )>_cast #(<% call m::cast(limiter.exit, 2) %>)
        round_out (<% call m::clock() %>, .in(scaled), .out(out), .saturated(unused_saturated));
    <( pace.library )>_delay #(.BITS(1), .CLOCKS(SCALE_CLOCKS)) delay_limited (<% call m::clock() %>, .in(scale_down), .out(limited));
<%- if core.engine.is_some() %>

    localparam COMMON_BITS = <( limiter.excess.from.bits )>;

    wire [2*BITS-1:0]        unlimited;
    wire [2*COMMON_BITS-1:0] asked, given;
    reg  [COMMON_BITS-1:0]   cut_re, cut_im;
    wire                     unused_cut_saturated;

    <( pace.library )>_delay #(.BITS(2 * BITS), .CLOCKS(SCALE_CLOCKS)) delay_unlimited (<% call m::clock() %>, .in(waiting), .out(unlimited));
    <( core.name )>_align #(.IN_BITS(BITS)<% call m::shift(limiter.sum.shift_into(limiter.excess.from.clone())) %>, .OUT_BITS(COMMON_BITS)) align_asked (.in(unlimited), .out(asked));
    <( core.name )>_align #(.IN_BITS(OUT_BITS)<% call m::shift(limiter.exit.to.shift_into(limiter.excess.from.clone())) %>, .OUT_BITS(COMMON_BITS)) align_given (.in(out), .out(given));

    <% call m::always() %> begin
        cut_re <= limited ? asked[0 +: COMMON_BITS] - given[0 +: COMMON_BITS] : {COMMON_BITS{1'b0}};
        cut_im <= limited ? asked[COMMON_BITS +: COMMON_BITS] - given[COMMON_BITS +: COMMON_BITS] : {COMMON_BITS{1'b0}};
    end

    <( pace.library )>_cast #(<% call m::cast(limiter.excess, 2) %>)
        round_excess (<% call m::clock() %>, .in({cut_im, cut_re}), .out(excess), .saturated(unused_cut_saturated));
<%- endif %>

endmodule

`default_nettype wire

