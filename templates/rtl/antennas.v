    // ---- The antennas' paths. They get the same handshakes, and so move in step ----

    localparam IN_BITS = <( core.port_bits() )>, OUT_BITS = <( core.beat_bits() )>;  // of one antenna's beat

    wire [ANTENNAS-1:0]  in_ready, out_valid, out_last, readable_of, writable_of;
    wire [31:0]          read_data_of [0:ANTENNAS-1];
    wire [BANK_BITS-1:0] live_bank_of [0:ANTENNAS-1];
<%- if core.passes_user() %>
    wire <( core.user_bits()|range )>         user_of [0:ANTENNAS-1];
<%- endif %>
<%- for (_, signal) in chain.interrupt_signals() %>
    wire [ANTENNAS-1:0]  <% if !core.hardware().interrupt %>unused_<% endif %><( signal )>;
<%- endfor %>
<%- if core.engine.is_some() %>
    wire [1:0]           engine_tag;
<%- for tap in chain.engine_taps(core) %>
    wire <( tap.bits|range )>         <( tap.port )>_of [0:ANTENNAS-1], heard_<( tap.port )>;
<%- endfor %>
<%- endif %>

    assign s_axis_tready  = &in_ready;
    assign m_axis_tvalid  = &out_valid;
    assign m_axis_tlast   = &out_last;
<%- if core.passes_user() %>
    assign m_axis_tuser   = user_of[0];
<%- endif %>
    assign live_bank      = live_bank_of[host_antenna];
    assign path_read_data = read_data_of[host_antenna];
    assign path_readable  = readable_of[host_antenna];
    assign path_writable  = writable_of[host_antenna];
<%- if core.engine.is_some() %>
<% for tap in chain.engine_taps(core) %>
    assign heard_<( "{:<13}"|format(tap.port) )> = <( tap.port )>_of[observed_antenna];
<%- endfor %>
<%- endif %>

    genvar antenna;
    generate
        for (antenna = 0; antenna < ANTENNAS; antenna = antenna + 1) begin : g_antenna
            <( core.name )>_path path (
                .aclk(aclk), .aresetn(aresetn), .restoring(restoring),
                .s_axis_tdata(s_axis_tdata[antenna*IN_BITS +: IN_BITS]), .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(in_ready[antenna]), .s_axis_tlast(s_axis_tlast),
                .m_axis_tdata(m_axis_tdata[antenna*OUT_BITS +: OUT_BITS]), .m_axis_tvalid(out_valid[antenna]), .m_axis_tready(m_axis_tready), .m_axis_tlast(out_last[antenna]),
<%- if core.user_bits() > 0 %>
                .s_axis_tuser(s_axis_tuser),<% if core.passes_user() %> .m_axis_tuser(user_of[antenna]),<% endif %>
<%- endif %>
                .address(address), .write(write && host_antenna == antenna), .write_data(write_data),
                .read_data(read_data_of[antenna]), .readable(readable_of[antenna]), .writable(writable_of[antenna]),
                .bypass(bypass[antenna]), .live_set(live_set[antenna*SET_BITS +: SET_BITS]),<% if core.sets > 1 %> .set_from_tuser(set_from_tuser[antenna]),<% endif %>
                .live_banks(live_banks[antenna*SETS*BANK_BITS +: SETS*BANK_BITS]), .live_bank(live_bank_of[antenna]), .saturated(saturated[antenna*LANES +: LANES]),
<%- for (_, signal) in chain.interrupt_signals() %>
                .is_<( signal )>(<% if !core.hardware().interrupt %>unused_<% endif %><( signal )>[antenna]),
<%- endfor %>
<%- if core.engine.is_some() %>
<%- let taps = chain.engine_taps(core) %>
<%- for row in taps.chunks(3) %>
                <% for tap in row %>.heard_<( tap.port )>(<( tap.port )>_of[antenna]),<% if !loop.last %> <% endif %><% endfor %>
<%- endfor %> .tag(engine_tag),
<%- endif %>
<%- if let Some(tables) = core.tables() %>
                .load_table({load_table[<( tables.load_bits - 1 )>] && is_loaded[antenna], load_table[<( tables.load_bits - 2 )>:0]}),
<%- endif %>
                .load_valid(load_valid && is_loaded[antenna]), .load_bank(load_bank), .load_region(load_region), .load_term(load_term),
                .load_coefficient(load_coefficient)<% if !core.edges.is_empty() %>, .edges(edges)<% endif %>
            );
        end
    endgenerate
