    wire [SET_BITS-1:0] asked_set = <% if core.sets > 1 %>set_from_tuser && s_axis_tuser[<( SET_NUMBER_BITS - 1 )>:0] < SETS ? s_axis_tuser[SET_BITS-1:0] : <% endif %>live_set;

    <( core.name )>_intake intake (
        .clk(aclk), .resetn(aresetn), .hold(restoring), .delivered(delivered),
        .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready),
        .valid_s0(intake_valid), .advance_s0(intake_advance), .x_s0(intake_data)
    );
    <( core.name )>_delay #(.BITS(<( stage.passed_bits() + 1 )> + SET_BITS), .CLOCKS(<( stage.latency )>)) intake_sideband (
        .clk(aclk), .in({bypass, asked_set, <( stage.input.bundle(stage.passed) )>}), .out({intake_bypass, intake_set, <( stage.output.bundle(stage.passed) )>})
    );
