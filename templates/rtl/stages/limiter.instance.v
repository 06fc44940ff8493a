    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_limiter
            <( core.name )>_limiter limiter (
                .clk(clk), .in(<( link.input )>[lane*2*<( core.plan.limiter.input.bits )> +: 2*<( core.plan.limiter.input.bits )>]), .out(<( link.output )>[lane*2*<( link.format.bits )> +: 2*<( link.format.bits )>]),
                <% if core.engine.is_some() %>.excess(excess[lane*2*PART_BITS +: 2*PART_BITS]), <% endif %>.limited(limiter_saturated[lane])
            );
        end
    endgenerate
