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
    output wire        writable,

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
<% for register in core.registers %>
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

    // ---- Decoding, a clock ahead of the access ----

    reg allowed;    // the address can be written, and the value is in range
    reg staged;     // the address belongs to the coefficients, which a commit or the engine may be using
    reg selects_control, selects_command, selects_saturations, selects_set, selects_index, selects_re, selects_im;
<%- if !core.edges.is_empty() %>
    reg [<( core.edges.len() )>-1:0] selects_edge;
<%- endif %>

    always @(posedge clk) begin
        selects_control     <= address == CONTROL;
        selects_command     <= address == COMMAND;
        selects_saturations <= address == SATURATIONS;
        selects_set         <= address == SET;
        selects_index       <= address == COEF_INDEX;
        selects_re          <= address == COEF_RE;
        selects_im          <= address == COEF_IM;
<%- for edge in 0..core.edges.len() %>
        selects_edge[<( edge )>]     <= address == EDGE<( edge )>;
<%- endfor %>

        {readable, allowed, staged} <= 3'b110;
        read_data <= 32'd0;
        case (address)
            ID:          {allowed, read_data} <= {1'b0, 32'h<( "{:08x}"|format(registers::ID_VALUE) )>};
            DESIGN:      {allowed, read_data} <= {1'b0, 32'h<( "{:08x}"|format(core.design_id) )>};
<%- if core.sets > 1 %>
            CONTROL:     read_data[1:0] <= {set_from_tuser, bypass};
<%- else %>
            CONTROL:     read_data[0] <= bypass;
<%- endif %>
            SET:         {allowed, read_data[SET_BITS-1:0]} <= {write_data < <( core.sets )>, live_set};
            COMMAND:     staged <= 1'b1;
            STATUS:      {allowed, read_data[8 +: BANK_BITS], read_data[0]} <= {1'b0, live_bank, busy};
            SATURATIONS: read_data <= saturations;
            COEF_INDEX: begin
                allowed <= write_data[15:0] < <( core.plan.terms.len() )> && write_data[23:16] < <( core.plan.regions() )> && write_data[31:24] < <( core.sets )>;
                {read_data[24 +: SET_BITS], read_data[16 +: REGION_BITS], read_data[0 +: TERM_BITS]} <= {set, region, term};
            end
            COEF_RE:     {readable, staged, read_data} <= {!busy, 1'b1, stored_word[31:0]};
            COEF_IM:     {readable, staged, read_data} <= {!busy, 1'b1, stored_word[63:32]};
<%- for edge in 0..core.edges.len() %>
            EDGE<( edge )>:       {staged, read_data[0 +: <( core.power_bits )>]} <= {1'b1, edges[<( edge )>*<( core.power_bits )> +: <( core.power_bits )>]};
<%- endfor %>
            default:     {readable, allowed} <= 2'b00;
        endcase
    end

    assign writable = allowed && !(staged && busy);

    // ---- Writing ----

    wire accepted = write && writable;

    always @(posedge clk) begin
        if (accepted && selects_im) new_word[63:32] <= write_data;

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
            commit          <= accepted && selects_command && write_data[1:0] == 2'b01;
            unity           <= accepted && selects_command && write_data[1];
            word_write      <= accepted && selects_im;
            newly_saturated <= count;
            if (!saturations[31]) saturations <= saturations + {27'd0, newly_saturated};

            if (accepted && selects_control)     bypass <= write_data[0];
<%- if core.sets > 1 %>
            if (accepted && selects_control)     set_from_tuser <= write_data[1];
<%- endif %>
            if (accepted && selects_set)         live_set <= write_data[SET_BITS-1:0];
            if (accepted && selects_index)       set <= write_data[24 +: SET_BITS];
            if (accepted && selects_saturations) saturations <= 32'd0;
            if (accepted && selects_index)       {region, term} <= {write_data[16 +: REGION_BITS], write_data[0 +: TERM_BITS]};
            if (accepted && selects_re)          new_word[31:0] <= write_data;
<%- for edge in 0..core.edges.len() %>
            if (accepted && selects_edge[<( edge )>])     edges[<( edge )>*<( core.power_bits )> +: <( core.power_bits )>] <= write_data[0 +: <( core.power_bits )>];
<%- endfor %>
        end
    end

endmodule

`default_nettype wire

