<%- import "macros.v" as m %>
    <( core.name )>_interpolator interpolator (
        <% call m::top_clock(stage.pace) %>, .advance_x1(<( stage.input.signal("advance") )>), .in(<( stage.input.signal("data") )>), .out(interpolator_data)<% call m::stage_share(stage) %>
    );
