<%- import "macros.v" as m %>
    wire [LANES-1:0] limited;
<%- let limiter = core.plan.limiter() %>
<%- let padding = limiter.exit.to.shift_into(PORT.clone()) %>
<%- if core.engine.is_some() %>
    wire <( stage.output.link.data_bits()|range )>     excess;
    wire             excess_valid, excess_mark;
<%- endif %>

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_limiter
            wire <( limiter.exit.to.bits|range )> re, im;

            <( core.name )>_limiter limiter (
                <% call m::top_clock(stage.pace) %>, .in(<( stage.input.signal("data") )>[lane*<( 2 * limiter.input.bits )> +: <( 2 * limiter.input.bits )>]), .out({im, re}),
                <% if core.engine.is_some() %>.excess(excess[lane*<( 2 * PORT.bits )> +: <( 2 * PORT.bits )>]), <% endif %>.limited(limited[lane])<% call m::stage_share(stage) %>
            );
<% if padding > 0 %>
            // Each part is left-justified in its field.
<%- endif %>
            assign limiter_data[lane*<( 2 * PORT.bits )> +: <( 2 * PORT.bits )>] = <% if padding > 0 %>{im, <( padding )>'d0, re, <( padding )>'d0}<% else %>{im, re}<% endif %>;
        end
    endgenerate

    assign saturated = (limiter_saturated | limited) & {LANES{limiter_valid<% call m::at_step(stage.pace) %>}};
<%- if core.engine.is_some() %>

    <( stage.pace.library )>_delay #(.BITS(2), .CLOCKS(<( Limiter::EXCESS_CLOCKS )>))
        delay_excess (<% call m::top_clock(stage.pace) %>, .in({limiter_valid, limiter_tag[0]}), .out({excess_valid, excess_mark}));
<%- endif %>
