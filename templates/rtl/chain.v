    // ---- The chain. Each stage drives the signals that begin with its name, and only the queue ever stalls ----

    wire delivered = m_axis_tvalid && m_axis_tready;
    wire forced_bypass;

    assign live_bank = live_banks[live_set*BANK_BITS +: BANK_BITS];
<%- for run in chain.folded_runs() %>
<%- let prefix = run.pace.prefix %>

    // ---- From the <( run.stages[0].view.name )> to the <( run.stages[run.stages.len() - 1].view.name )>, a step takes <( run.pace.clocks )> clocks, and all share their multipliers ----

    wire <( prefix )>step, <( prefix )>step_next;
<%- for entry in run.users() %>
    wire <( (entry.view.products * core.block_bits())|range )> <( entry.view.name )>_operands, <( entry.view.name )>_products;
<%- endfor %>

    <( core.name )>_pacer #(.CLOCKS(<( run.pace.clocks )>)) <( prefix )>pacer (.clk(aclk), .resetn(aresetn), .step(<( prefix )>step), .step_next(<( prefix )>step_next));
    <( core.name )>_multipliers #(.CLOCKS(<( run.pace.clocks )>), .PRODUCTS(<( run.products() )>)) <( prefix )>multipliers (
        <% call m::top_clock(run.pace) %>,
        .operands({<% for entry in run.users().rev() %><( entry.view.name )>_operands<% if !loop.last %>, <% endif %><% endfor %>}),
        .products({<% for entry in run.users().rev() %><( entry.view.name )>_products<% if !loop.last %>, <% endif %><% endfor %>})
    );
<%- endfor %>
<%- for entry in chain.entries %>
<%- let stage = entry.view %>

    // ---- <( entry.text.title() )>: <( stage.latency )> <( stage.pace.unit() )><( stage.latency|pluralize )> ----

    wire         <( stage.name )>_valid;
    wire <( stage.output.link.data_bits()|range )> <( stage.name )>_data;  // <( stage.output.link.format )>
<%- for (signal, bits) in stage.output.sideband() %>
    wire <( bits|range )> <( signal )>;
<%- endfor %>
<( entry.instance )>
<%- if entry.text.moves_sideband() %>
<%- else if stage.latency == 0 %>
    assign {<( stage.name )>_valid, <( stage.output.bundle(stage.passed) )>} = {<( stage.input.signal("valid") )>, <( stage.input.bundle(stage.passed) )>};
<%- else %>

    <( stage.pace.library )>_sideband #(.BITS(<( stage.passed_bits() )>), .CLOCKS(<( stage.latency )>)) <( stage.name )>_sideband (
        <% call m::top_clock(stage.pace) %>, .resetn(aresetn),
        .in_valid(<( stage.input.signal("valid") )>), .in({<( stage.input.bundle(stage.passed) )>}),
        .out_valid(<( stage.name )>_valid), .out({<( stage.output.bundle(stage.passed) )>})
    );
<%- endif %>
<%- endfor %>

    // ---- What the stages report ----
<% if chain.bypass_causes().is_empty() %>
    assign forced_bypass = 1'b0;
<%- else %>
    <( core.name )>_delay delay_forced_bypass (.clk(aclk), .in(<( chain.bypass_causes()|join(" || ") )>), .out(forced_bypass));
<%- endif %>
