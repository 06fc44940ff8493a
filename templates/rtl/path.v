<%- import "macros.v" as m -%>
<%- let blocks = chain.stage_register_blocks() -%>
// The main path of one antenna, with the registers of its stages.
<% call m::preamble() %>

module <( core.name )>_path #(
    parameter LANES        = <( core.lanes )>,
    parameter ADDRESS_BITS = <( registers::ADDRESS_BITS )>,
    parameter SETS         = <( core.sets )>,
    parameter SET_BITS     = <( core.set_bits )>,
    parameter BANK_BITS    = <( core.bank_bits )>,
    parameter REGION_BITS  = <( core.region_bits )>,
    parameter TERM_BITS    = <( core.term_bits )>
) (
    input  wire aclk,
    input  wire aresetn,
    input  wire restoring,

    input  wire <( core.port_bits()|range )> s_axis_tdata,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,
    input  wire         s_axis_tlast,
<%- if core.user_bits() > 0 %>
    input  wire <( core.user_bits()|range )> s_axis_tuser,
<%- endif %>
    output wire <( core.beat_bits()|range )> m_axis_tdata,
    output wire         m_axis_tvalid,
    input  wire         m_axis_tready,
    output wire         m_axis_tlast,
<%- if core.passes_user() %>
    output wire <( core.user_bits()|range )> m_axis_tuser,
<%- endif %>

    input  wire [ADDRESS_BITS-1:0] address,
    input  wire                    write,
    input  wire [31:0]             write_data,
    output wire [31:0]             read_data,
    output wire                    readable,
    output wire                    writable,

    input  wire                      bypass,
    input  wire [SET_BITS-1:0]       live_set,
<%- if core.sets > 1 %>
    input  wire                      set_from_tuser,
<%- endif %>
    input  wire [SETS*BANK_BITS-1:0] live_banks,
    output wire [BANK_BITS-1:0]      live_bank,
    output wire [LANES-1:0]          saturated,
<%- for (_, signal) in chain.interrupt_signals() %>
    output wire                      is_<( signal )>,
<%- endfor %>
<%- if core.engine.is_some() %>

    // For the engine.
<%- for tap in chain.engine_taps(core) %>
    output wire <( tap.bits|range )> heard_<( tap.port )>,
<%- endfor %>
    input  wire [1:0]   tag,
<%- endif %>
<% if let Some(tables) = core.tables() %>
    input  wire <( tables.load_bits|range )>           load_table,
<%- endif %>
<%- if !core.edges.is_empty() %>
    input  wire <( core.edges_bits()|range )>           edges,
<%- endif %>
    input  wire                   load_valid,
    input  wire [BANK_BITS-1:0]   load_bank,
    input  wire [REGION_BITS-1:0] load_region,
    input  wire [TERM_BITS-1:0]   load_term,
    input  wire <( (2 * core.correction().load.to.bits)|range )>           load_coefficient
);
<% if blocks.is_empty() %>
    // No stage has registers.
    wire unused_bus = ^{address, write, write_data};

    assign {read_data, readable, writable} = 0;
<%- else %>
<% call m::merge_answers(blocks) %>
<%- endif %>

<% include "rtl/chain.v" %>
<%- for (_, signal) in chain.interrupt_signals() %>

    assign is_<( signal )> = <( signal )>;
<%- endfor %>
<%- if core.engine.is_some() %>

    assign engine_tag = tag;
<%- for tap in chain.engine_taps(core) %>
    assign heard_<( "{:<13}"|format(tap.port) )> = <( tap.signal )><% if tap.is_pulse %><% call m::at_step(core.pace) %><% endif %>;
<%- endfor %>
<%- endif %>

endmodule

`default_nettype wire

