<# The first ports of every block of registers. #>
<%- macro bus_ports() -%>
    input  wire clk,
    input  wire resetn,

    input  wire [ADDRESS_BITS-1:0] address,
    input  wire                    write,
    input  wire [31:0]             write_data,
    output reg  [31:0]             read_data,
    output reg                     readable,
    output reg                     writable,
<%- endmacro %>

<# The decoding of a list of registers. The module then gives `values`, and acts on `written`. #>
<%- macro decode(list) -%>
    // ---- The map. A vector has one bit for each register, and decoding takes two clocks ----

    localparam COUNT = <( list.len() )>;
<%- for register in list %>
    localparam <( "{:<22}"|format(register.name) )> = <( loop.index0 )>;
<%- endfor %>

    wire [COUNT-1:0] may_read, may_write;
    reg [COUNT-1:0] selected, in_range, permitted;
    /* verilator lint_off UNUSEDSIGNAL */
    reg [COUNT-1:0] written = 0;
    /* verilator lint_on UNUSEDSIGNAL */
    (* mem2reg *)
    reg [31:0] values [0:COUNT-1];
    reg [31:0] value;
    integer    cleared, merged;

    always @(posedge clk) begin
<%- for register in list %>
        <( "{:<32}"|format(format!("selected[{}]", register.name)) )> <= address == 'h<( "{:03x}"|format(register.offset) )>;
<%- endfor %>

        // A signed value may come with or without its sign extended.
        in_range <= {COUNT{1'b1}};
<%- for register in list %>
<%- if register.is_writable() && !register.checked_fields().is_empty() %>
        <( "{:<32}"|format(format!("in_range[{}]", register.name)) )> <=
<%- for field in register.checked_fields() %><% if !loop.first %> &&<% endif %>
<%- if register.number().is_none() %> write_data[<( field.msb() )>:<( field.lsb )>] < <( field.most() + 1 )>
<%- else if field.is_narrowed() %><% if field.least() > 0 %> write_data >= <( field.least() )> &&<% endif %> write_data < <( field.most() + 1 )>
<%- else %> write_data[31:<( field.bits )>] == 0<% if field.signed %> || &write_data[31:<( field.msb() )>]<% endif %>
<%- endif %>
<%- endfor %>;
<%- endif %>
<%- endfor %>

        read_data <= value;
        readable  <= (selected & may_read) != 0;
        permitted <= selected & in_range & may_write;
        writable  <= (selected & in_range & may_write) != 0;
        written   <= write && resetn ? permitted : {COUNT{1'b0}};
    end

    always @(*) begin
        value = 0;
        for (merged = 0; merged < COUNT; merged = merged + 1) value = value | ({32{selected[merged]}} & values[merged]);
    end

    // Whether each may be read, and written, at present.
<%- for register in list %>
    assign <( "{:<64}"|format(format!("{{may_read[{0}], may_write[{0}]}}", register.name)) )> = {<% if register.locked == Locked::All %>!busy<% else %>1'b1<% endif %>, <% if !register.is_writable() %>1'b0<% else if register.locked == Locked::Never %>1'b1<% else %>!busy<% endif %><% if register.name == "WHITENING_IM" %> && has_entry<% endif %>};
<%- endfor %>
<%- endmacro %>
