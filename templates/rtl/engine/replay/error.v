<%- import "macros.v" as m -%>
<%- let at = engine.schedule.replay -%>
<%- let early = at.equalised - 1 -%>
<%- if engine.plan.is_decimated() -%>
// e = matrix * (observed - dc) + windup * excess - filter(x), as <( formats::ERROR )>.
//
// An observation that leaves samples out cannot be delayed by a fraction of one, so the input is.
<%- else -%>
// e = <% if engine.has_equaliser() %>equaliser(matrix * (filter(observed) - dc))<% else %>matrix * (filter(observed) - dc)<% endif %> + windup * excess - x, as <( formats::ERROR )>.
//
<%- endif %>
// A suffix _sN means N <( pace.unit() )>s after the recorders.
<% call m::preamble() %>

module <( core.name )>_error #(
<%- call m::product_parameters(engine.plan.error_products()) %>
    parameter TAPS        = <( formats::FILTER_TAPS )>,
    parameter PART_BITS   = <( PORT.bits )>,  // of I and of Q at a port
    parameter TAP_BITS    = <( formats::FILTER_TAP.bits )>,  // <( formats::FILTER_TAP )>
    parameter GAIN_BITS   = <( formats::GAIN.bits )>,  // <( formats::GAIN )>
    parameter EXCESS_BITS = <( formats::RECORDED_EXCESS.to.bits )>,   // <( formats::RECORDED_EXCESS.to )>
    parameter WINDUP_BITS = <( formats::WINDUP.bits )>,  // <( formats::WINDUP )>
    parameter BITS        = <( formats::ERROR.bits )>
) (
    input  wire                     clk<% call m::and_step() %>,
<%- call m::turn_port() %>
<%- call m::product_ports() %>
    input  wire [TAPS*TAP_BITS-1:0] filter,  // tap 0 lowest
    input  wire [2*PART_BITS-1:0]   dc,
    input  wire [2*GAIN_BITS-1:0]   from_re,  // the columns of the matrix
    input  wire [2*GAIN_BITS-1:0]   from_im,
<%- if engine.has_equaliser() %>
    input  wire [<( 2 * engine.plan.equaliser.len() )>*TAP_BITS-1:0]   equaliser,
<%- endif %>
    input  wire [WINDUP_BITS-1:0]   windup,
<% if engine.plan.is_decimated() %>
    input  wire [TAPS*2*PART_BITS-1:0] x_s0,  // oldest lowest
<%- else %>
    input  wire                     advance_s0,
    input  wire [2*PART_BITS-1:0]   x_s0,
<%- endif %>
    input  wire [2*PART_BITS-1:0]   observed_s0,
    input  wire [2*EXCESS_BITS-1:0] excess_s0,
    output wire [2*BITS-1:0]        wanted_s<( at.error )>,  // what was subtracted
    output wire [2*BITS-1:0]        error_s<( at.error )>
);
<%- call m::own_step() %>

    localparam FILTERED_BITS = <( formats::FILTERED.to.bits )>, TURNED_BITS = FILTERED_BITS + GAIN_BITS;

    wire [2:0] unused_saturated;

    // ---- The fractional delay and the DC ----

    wire [FILTERED_BITS-1:0] re_s<( at.filtered )>, im_s<( at.filtered )>;
    wire [2*PART_BITS-1:0]   x_s<( early )>, x_s<( at.error )>;
<%- if engine.plan.is_decimated() %>
    wire [2*PART_BITS-1:0]   x_s<( at.filtered )>;
    wire [FILTERED_BITS-1:0] observed_re, observed_im, dc_re, dc_im;
    reg  [FILTERED_BITS-1:0] less_dc_re_s1, less_dc_im_s1;

    <( core.name )>_align #(.IN_BITS(PART_BITS), .OUT_BITS(FILTERED_BITS))
        widen_observed (.in(observed_s0), .out({observed_im, observed_re})),
        widen_dc (.in(dc), .out({dc_im, dc_re}));

    <% call m::always() %> begin
        less_dc_re_s1 <= observed_re - dc_re;
        less_dc_im_s1 <= observed_im - dc_im;
    end

    <( pace.library )>_delay #(.BITS(2 * FILTERED_BITS), .CLOCKS(<( at.filtered - 1 )>))
        delay_observed (<% call m::clock() %>, .in({less_dc_im_s1, less_dc_re_s1}), .out({im_s<( at.filtered )>, re_s<( at.filtered )>}));
    <( core.name )>_filter filter_input (<% call m::clock() %><% call m::and_turn() %>, .weights(filter), .samples(x_s0), .dc({(2*PART_BITS){1'b0}}), .filtered(x_s<( at.filtered )>));
    <( pace.library )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(<( early - at.filtered )>)) delay_x (<% call m::clock() %>, .in(x_s<( at.filtered )>), .out(x_s<( early )>));
<%- else %>
    wire [TAPS*2*PART_BITS-1:0] window_s0;

    <( pace.library )>_taps #(.BITS(2 * PART_BITS), .LANES(1), .DEPTH(TAPS - 1))
        tap_observed (<% call m::clock() %>, .advance(advance_s0), .beat(observed_s0), .window(window_s0));
    <( core.name )>_filter filter_observed (<% call m::clock() %><% call m::and_turn() %>, .weights(filter), .samples(window_s0), .dc(dc), .filtered({im_s<( at.filtered )>, re_s<( at.filtered )>}));
    <( pace.library )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(<( early )>)) delay_x (<% call m::clock() %>, .in(x_s0), .out(x_s<( early )>));
<%- endif %>
    <( pace.library )>_delay #(.BITS(2 * PART_BITS), .CLOCKS(<( at.error - early )>)) delay_x_more (<% call m::clock() %>, .in(x_s<( early )>), .out(x_s<( at.error )>));
    <( core.name )>_align #(.IN_BITS(PART_BITS), .OUT_BITS(BITS)) widen_wanted (.in(x_s<( at.error )>), .out(wanted_s<( at.error )>));

    // ---- The gain and the image ----

    wire [2*TURNED_BITS-1:0]     of_re, of_im;
    wire [2*(TURNED_BITS+1)-1:0] exact_corrected;
    wire [2*BITS-1:0]            corrected_s<( at.corrected )>;

    <( pace.library )>_scale #(<% call m::products(2) %>.BITS(GAIN_BITS), .FACTOR_BITS(FILTERED_BITS))
        turn_re (<% call m::clock() %>, .value(from_re), .factor(re_s<( at.filtered )>), .product(of_re)<% call m::share(0, 2) %>),
        turn_im (<% call m::clock() %>, .value(from_im), .factor(im_s<( at.filtered )>), .product(of_im)<% call m::share(2, 2) %>);
    <( pace.library )>_sum #(.COUNT(2), .BITS(TURNED_BITS), .LEVELS(1)) add_turned (<% call m::clock() %>, .values({of_im, of_re}), .total(exact_corrected));
    <( pace.library )>_cast #(<% call m::cast(formats::CORRECTED, 2) %>)
        round_corrected (<% call m::clock() %>, .in(exact_corrected), .out(corrected_s<( at.corrected )>), .saturated(unused_saturated[0]));
<%- if engine.has_equaliser() %>

    // ---- The ripple ----

    wire              advance_s<( at.corrected )>;
    wire [2*BITS-1:0] corrected_s<( at.equalised )>;

    <( pace.library )>_delay #(.BITS(1), .CLOCKS(<( at.corrected )>)) delay_advance (<% call m::clock() %>, .in(advance_s0), .out(advance_s<( at.corrected )>));
    <( core.name )>_equaliser equalise (
        <% call m::clock() %>, .weights(equaliser), .advance(advance_s<( at.corrected )>), .in(corrected_s<( at.corrected )>), .out(corrected_s<( at.equalised )>)<% call m::share(6, "(PRODUCTS-6)") %>
    );
<%- endif %>

    // ---- Anti-wind-up: a share of what the limiter cut off counts as error ----

    wire [2*EXCESS_BITS-1:0]               excess_s<( at.windup() )>;
    wire [2*(EXCESS_BITS+WINDUP_BITS)-1:0] exact_share;
    wire [2*BITS-1:0]                      share_s<( early )>;
    wire [2*(BITS+1)-1:0]                  wide_share, wide_x, wide_corrected;
    reg  [BITS:0]                          rest_re_s<( at.equalised )>, rest_im_s<( at.equalised )>;
    wire [2*(BITS+2)-1:0]                  exact_error;

    <( pace.library )>_delay #(.BITS(2 * EXCESS_BITS), .CLOCKS(<( at.windup() )>)) delay_excess (<% call m::clock() %>, .in(excess_s0), .out(excess_s<( at.windup() )>));
    <( pace.library )>_scale #(<% call m::products(2) %>.BITS(EXCESS_BITS), .FACTOR_BITS(WINDUP_BITS))
        weigh_excess (<% call m::clock() %>, .value(excess_s<( at.windup() )>), .factor(windup), .product(exact_share)<% call m::share(4, 2) %>);
    <( pace.library )>_cast #(<% call m::cast(formats::WINDUP_SHARE, 2) %>)
        round_share (<% call m::clock() %>, .in(exact_share), .out(share_s<( early )>), .saturated(unused_saturated[1]));
    <( core.name )>_align #(.IN_BITS(PART_BITS), .OUT_BITS(BITS + 1)) widen_x (.in(x_s<( early )>), .out(wide_x));
    <( core.name )>_align #(.IN_BITS(BITS), .OUT_BITS(BITS + 1))
        widen_share (.in(share_s<( early )>), .out(wide_share)),
        widen_corrected (.in(corrected_s<( at.equalised )>), .out(wide_corrected));

    <% call m::always() %> begin
        rest_re_s<( at.equalised )> <= wide_share[0 +: BITS+1] - wide_x[0 +: BITS+1];
        rest_im_s<( at.equalised )> <= wide_share[BITS+1 +: BITS+1] - wide_x[BITS+1 +: BITS+1];
    end

    <( pace.library )>_sum #(.COUNT(2), .BITS(BITS + 1), .LEVELS(1))
        add_error (<% call m::clock() %>, .values({wide_corrected, rest_im_s<( at.equalised )>, rest_re_s<( at.equalised )>}), .total(exact_error));
    <( pace.library )>_cast #(<% call m::cast(formats::ERROR_SUM, 2) %>)
        saturate_error (<% call m::clock() %>, .in(exact_error), .out(error_s<( at.error )>), .saturated(unused_saturated[2]));

endmodule

`default_nettype wire

