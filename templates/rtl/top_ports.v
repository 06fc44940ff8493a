    // The attributes are those by which Vivado groups ports into interfaces. Other tools ignore them.
<%- if core.has_separate_clocks() %>
    <% call p::clock("", "s_axis:m_axis") %>
    <% call p::clock("s_axil_", "s_axil") %>
<%- if core.engine.is_some() %>
    <% call p::clock("s_axis_obs_", "s_axis_obs") %>
<%- endif %>
<%- else if core.engine.is_some() %>
    <% call p::clock("", "s_axis:s_axis_obs:m_axis:s_axil") %>
<%- else %>
    <% call p::clock("", "s_axis:m_axis:s_axil") %>
<%- endif %>
<%- if core.hardware().interrupt %>

    (* X_INTERFACE_INFO = "xilinx.com:signal:interrupt:1.0 irq INTERRUPT" *)
    (* X_INTERFACE_PARAMETER = "SENSITIVITY LEVEL_HIGH" *)
    output wire irq,
<%- endif %>
<%- if core.has_hold() %>

    input  wire hold,
<%- endif %>
<%- if core.has_switch() %>

    output wire <( core.antenna_bits()|range )> observed_antenna,
<%- endif %>

    <% call p::interface("axis", "s_axis", "TDATA") %>
    input  wire <( (core.antennas * core.port_bits())|range )> s_axis_tdata,
    <% call p::interface("axis", "s_axis", "TVALID") %>
    input  wire s_axis_tvalid,
    <% call p::interface("axis", "s_axis", "TREADY") %>
    output wire s_axis_tready,
    <% call p::interface("axis", "s_axis", "TLAST") %>
    input  wire s_axis_tlast,
<%- if core.user_bits() > 0 %>
    <% call p::interface("axis", "s_axis", "TUSER") %>
    input  wire <( core.user_bits()|range )> s_axis_tuser,
<%- endif %>
<%- if core.engine.is_some() %>

    <% call p::interface("axis", "s_axis_obs", "TDATA") %>
    input  wire <( core.beat_bits()|range )> s_axis_obs_tdata,
    <% call p::interface("axis", "s_axis_obs", "TVALID") %>
    input  wire s_axis_obs_tvalid,
    <% call p::interface("axis", "s_axis_obs", "TREADY") %>
    output wire s_axis_obs_tready,
    <% call p::interface("axis", "s_axis_obs", "TLAST") %>
    input  wire s_axis_obs_tlast,
<%- endif %>

    <% call p::interface("axis", "m_axis", "TDATA") %>
    output wire <( (core.antennas * core.beat_bits())|range )> m_axis_tdata,
    <% call p::interface("axis", "m_axis", "TVALID") %>
    output wire m_axis_tvalid,
    <% call p::interface("axis", "m_axis", "TREADY") %>
    input  wire m_axis_tready,
    <% call p::interface("axis", "m_axis", "TLAST") %>
    output wire m_axis_tlast,
<%- if core.passes_user() %>
    <% call p::interface("axis", "m_axis", "TUSER") %>
    output wire <( core.user_bits()|range )> m_axis_tuser,
<%- endif %>

    (* X_INTERFACE_PARAMETER = "PROTOCOL AXI4LITE" *)
    <% call p::interface("aximm", "s_axil", "AWADDR") %>
    input  wire [11:0] s_axil_awaddr,
    <% call p::interface("aximm", "s_axil", "AWPROT") %>
    input  wire [2:0] s_axil_awprot,
    <% call p::interface("aximm", "s_axil", "AWVALID") %>
    input  wire s_axil_awvalid,
    <% call p::interface("aximm", "s_axil", "AWREADY") %>
    output wire s_axil_awready,
    <% call p::interface("aximm", "s_axil", "WDATA") %>
    input  wire [31:0] s_axil_wdata,
    <% call p::interface("aximm", "s_axil", "WSTRB") %>
    input  wire [3:0] s_axil_wstrb,
    <% call p::interface("aximm", "s_axil", "WVALID") %>
    input  wire s_axil_wvalid,
    <% call p::interface("aximm", "s_axil", "WREADY") %>
    output wire s_axil_wready,
    <% call p::interface("aximm", "s_axil", "BRESP") %>
    output wire [1:0] s_axil_bresp,
    <% call p::interface("aximm", "s_axil", "BVALID") %>
    output wire s_axil_bvalid,
    <% call p::interface("aximm", "s_axil", "BREADY") %>
    input  wire s_axil_bready,
    <% call p::interface("aximm", "s_axil", "ARADDR") %>
    input  wire [11:0] s_axil_araddr,
    <% call p::interface("aximm", "s_axil", "ARPROT") %>
    input  wire [2:0] s_axil_arprot,
    <% call p::interface("aximm", "s_axil", "ARVALID") %>
    input  wire s_axil_arvalid,
    <% call p::interface("aximm", "s_axil", "ARREADY") %>
    output wire s_axil_arready,
    <% call p::interface("aximm", "s_axil", "RDATA") %>
    output wire [31:0] s_axil_rdata,
    <% call p::interface("aximm", "s_axil", "RRESP") %>
    output wire [1:0] s_axil_rresp,
    <% call p::interface("aximm", "s_axil", "RVALID") %>
    output wire s_axil_rvalid,
    <% call p::interface("aximm", "s_axil", "RREADY") %>
    input  wire s_axil_rready
