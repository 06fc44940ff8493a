<%- import "macros.v" as m -%>
// The registers of the main path. README.md describes each.
<% call m::preamble() %>

module <( core.name )>_registers #(
    parameter LANES       = <( core.lanes )>,
    parameter SET_BITS    = <( core.set_bits )>,
    parameter BANK_BITS   = <( core.bank_bits )>,
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>
) (
    input  wire        clk,
    input  wire        resetn,

    input  wire [<( registers::ADDRESS_BITS )>-1:0] address,
    input  wire        write,
    input  wire [31:0] write_data,
    output reg  [31:0] read_data,
    output reg         readable,
    output reg         writable,

    output reg                    bypass,
    output reg  [SET_BITS-1:0]    live_set,
<%- if core.sets > 1 %>
    output reg                    set_from_tuser,
<%- endif %>
    output reg                    commit = 1'b0,
    output reg                    unity = 1'b0,
    input  wire                   busy,
    input  wire [BANK_BITS-1:0]   live_bank,
    input  wire [LANES-1:0]       saturated,  // one bit for each valid output sample
<%- if !core.edges.is_empty() %>
    output reg  [<( core.edges.len() )>*<( core.power_bits )>-1:0] edges,
<%- endif %>
    output reg  [SET_BITS-1:0]    set,
    output reg  [REGION_BITS-1:0] region,
    output reg  [TERM_BITS-1:0]   term,
    output reg                    word_write = 1'b0,
    output reg  [63:0]            new_word,
    input  wire [63:0]            stored_word
);
<% for register in chain.registers %>
    localparam [<( registers::ADDRESS_BITS )>-1:0] <( "{:<12}"|format(register.name) )> = 'h<( "{:03x}"|format(register.offset) )>;
<%- endfor %>

    // ---- Saturations: the count sticks once it reaches 2^31 ----

    reg [4:0]  newly_saturated;
    reg [4:0]  count;
    reg [31:0] saturations;
    integer lane;

    always @(*) begin
        count = 5'd0;
        for (lane = 0; lane < LANES; lane = lane + 1) count = count + {4'd0, saturated[lane]};
    end

    // ---- Decoding takes two clocks ----

    reg at_id, at_design, at_control, at_command, at_status, at_saturations, at_set, at_index, at_re, at_im;
    reg is_set, is_index;  // the value is in range for that register
<%- if !core.edges.is_empty() %>
    reg [<( core.edges.len() )>-1:0] at_edge;
<%- endif %>

    wire at_plain  = at_control || at_saturations;
    // These belong to the coefficients, which a commit or the engine may be using.
    wire at_staged = at_command || at_re || at_im<% if !core.edges.is_empty() %> || at_edge != 0<% endif %>;

    wire [31:0] control = <% if core.sets > 1 %>{30'd0, set_from_tuser, bypass}<% else %>{31'd0, bypass}<% endif %>;
    wire [31:0] status  = {{(24-BANK_BITS){1'b0}}, live_bank, 7'd0, busy};
    wire [31:0] index   = {{(8-SET_BITS){1'b0}}, set, {(8-REGION_BITS){1'b0}}, region, {(16-TERM_BITS){1'b0}}, term};

    always @(posedge clk) begin
        {at_id, at_design, at_control, at_command} <= {address == ID, address == DESIGN, address == CONTROL, address == COMMAND};
        {at_status, at_saturations, at_set}        <= {address == STATUS, address == SATURATIONS, address == SET};
        {at_index, at_re, at_im}                   <= {address == COEF_INDEX, address == COEF_RE, address == COEF_IM};
<%- for edge in 0..core.edges.len() %>
        at_edge[<( edge )>] <= address == EDGE<( edge )>;
<%- endfor %>
        is_set   <= write_data < <( core.sets )>;
        is_index <= write_data[15:0] < <( core.correction().terms.len() )> && write_data[23:16] < <( core.correction().regions() )> && write_data[31:24] < <( core.sets )>;

        readable  <= at_re || at_im ? !busy : at_id || at_design || at_status || at_set || at_index || at_plain || at_staged;
        writable  <= at_plain || (at_set && is_set) || (at_index && is_index) || (at_staged && !busy);
        read_data <= {32{at_id}} & 32'h<( "{:08x}"|format(registers::ID_VALUE) )>
                   | {32{at_design}} & 32'h<( "{:08x}"|format(core.design_id) )>
                   | {32{at_control}} & control
                   | {32{at_status}} & status
                   | {32{at_saturations}} & saturations
                   | {32{at_set}} & {{(32-SET_BITS){1'b0}}, live_set}
                   | {32{at_index}} & index
<%- for edge in 0..core.edges.len() %>
                   | {32{at_edge[<( edge )>]}} & <% if core.edge_padding() > 0 %>{<( core.edge_padding() )>'d0, <% endif %>edges[<( edge )>*<( core.power_bits )> +: <( core.power_bits )>]<% if core.edge_padding() > 0 %>}<% endif %>
<%- endfor %>
                   | {32{at_re}} & stored_word[31:0]
                   | {32{at_im}} & stored_word[63:32];
    end

    // ---- Writing ----

    wire accepted = write && writable;

    always @(posedge clk) begin
        if (accepted && at_im) new_word[63:32] <= write_data;

        if (!resetn) begin
            {bypass, commit, unity, word_write} <= 4'd0;
            {live_set, set, region, term<% if core.sets > 1 %>, set_from_tuser<% endif %>} <= 0;
            new_word[31:0]  <= 32'd0;
            newly_saturated <= 5'd0;
            saturations     <= 32'd0;
<%- if !core.edges.is_empty() %>
            edges           <= <% call m::literals(core.edges) %>;
<%- endif %>
        end else begin
            commit          <= accepted && at_command && write_data[1:0] == 2'b01;
            unity           <= accepted && at_command && write_data[1];
            word_write      <= accepted && at_im;
            newly_saturated <= count;
            if (!saturations[31]) saturations <= saturations + {27'd0, newly_saturated};

<%- if core.sets > 1 %>
            if (accepted && at_control)     {set_from_tuser, bypass} <= write_data[1:0];
<%- else %>
            if (accepted && at_control)     bypass <= write_data[0];
<%- endif %>
            if (accepted && at_saturations) saturations <= 32'd0;
            if (accepted && at_set)         live_set <= write_data[SET_BITS-1:0];
            if (accepted && at_index)       {set, region, term} <= {write_data[24 +: SET_BITS], write_data[16 +: REGION_BITS], write_data[0 +: TERM_BITS]};
            if (accepted && at_re)          new_word[31:0] <= write_data;
<%- for edge in 0..core.edges.len() %>
            if (accepted && at_edge[<( edge )>])     edges[<( edge )>*<( core.power_bits )> +: <( core.power_bits )>] <= write_data[0 +: <( core.power_bits )>];
<%- endfor %>
        end
    end

endmodule

`default_nettype wire

