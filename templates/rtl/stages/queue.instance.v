<%- import "macros.v" as m %>
    <( core.name )>_queue #(.BITS(<( stage.input.link.data_bits() + stage.passed_bits() )>), .ADDRESS_BITS(<( core.queue_bits() )>)) queue (
        .clk(aclk), .resetn(aresetn),
        .in_valid(<( stage.input.signal("valid") )><% call m::at_step(core.pace) %>), .in_data({<( stage.input.bundle(stage.passed) )>, <( stage.input.signal("data") )>}),
        .out_valid(queue_valid), .out_ready(m_axis_tready), .out_data({<( stage.output.bundle(stage.passed) )>, queue_data})
    );

    assign m_axis_tvalid = queue_valid;
    assign m_axis_tdata  = queue_data;
    assign m_axis_tlast  = queue_last;
<%- if core.passes_user() %>
    assign m_axis_tuser  = queue_user;
<%- endif %>
