<%- import "macros.v" as m %>
    <( core.name )>_serialiser #(.BITS(<( stage.output.link.data_bits() )>), .SIDEBAND_BITS(<( stage.passed_bits() )>)) serialiser (
        <% call m::top_clock(stage.pace) %>, .resetn(aresetn), .in_step(<( core.input_pace.prefix )>step),
        .in_valid(<( stage.input.signal("valid") )>), .in(<( stage.input.signal("data") )>), .in_last(<( stage.input.signal("last") )>), .in_sideband({<( stage.input.bundle(stage.passed) )>}),
        .out_valid(serialiser_valid), .out(serialiser_data), .out_last(serialiser_last), .out_sideband({<( stage.output.bundle(stage.passed) )>})
    );
