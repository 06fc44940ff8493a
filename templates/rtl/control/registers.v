<%- import "macros.v" as m -%>
<%- import "decoder.v" as d -%>
<%- let several = core.antennas > 1 -%>
<%- macro own() -%>
<% if several %>[antenna]<% endif %>
<%- endmacro -%>
<%- macro own_set() -%>
live_set<% if several %>[antenna*SET_BITS +: SET_BITS]<% endif %>
<%- endmacro -%>
// The registers that every core has. README.md describes each.
<% call m::preamble() %>

module <( core.name )>_registers #(
    parameter ADDRESS_BITS = <( registers::ADDRESS_BITS )>,
    parameter ANTENNAS     = <( core.antennas )>,
    parameter LANES        = <( core.lanes )>,
    parameter WORD_BITS    = <( WORD_BITS )>,  // of each part
    parameter SET_BITS     = <( core.set_bits )>,
    parameter STORED_BITS  = <( core.stored_set_bits() )>,  // of a set's number among those of all antennas
    parameter BANK_BITS    = <( core.bank_bits )>,
<%- if !core.edges.is_empty() %>
    parameter EDGES        = <( core.edges.len() )>,
    parameter EDGE_BITS    = <( core.power_bits )>,
<%- endif %>
    parameter REGION_BITS  = <( core.region_bits )>,
    parameter TERM_BITS    = <( core.term_bits )>
) (
    <% call d::bus_ports() %>
<%- if core.hardware().interrupt %>

    input  wire [31:0] causes,  // in the bits of IRQ_STATUS, but for those that arise here
    output reg         launch_irq = 1'b0,  // named for the constraints, since another clock may sample it
<%- endif %>
<% if several %>
    output reg  <( core.antenna_bits()|range )>                 antenna,  // whose registers the bus reaches

    // Each antenna has its own of these.
<%- endif %>
    output reg  [ANTENNAS-1:0]          bypass,
    output reg  [ANTENNAS*SET_BITS-1:0] live_set,
<%- if core.sets > 1 %>
    output reg  [ANTENNAS-1:0]          set_from_tuser,
<%- endif %>
    input  wire [ANTENNAS*LANES-1:0]    saturated,  // one bit for each valid output sample

    output wire                       commit,
    output wire                       unity,
    input  wire                       busy,
    input  wire                       empty,
    input  wire [BANK_BITS-1:0]       live_bank,
<%- if !core.edges.is_empty() %>
    output reg  [EDGES*EDGE_BITS-1:0] edges,
<%- endif %>
    output reg  [STORED_BITS-1:0]     set,
    output reg  [REGION_BITS-1:0]     region,
    output reg  [TERM_BITS-1:0]       term,
    output wire                       word_write,
    output wire [2*WORD_BITS-1:0]     new_word,
    input  wire [2*WORD_BITS-1:0]     stored_word
);

    <% call d::decode(chain.main_registers) %>

    // The lowest bit of each field.
    localparam BYPASS = <( registers::BYPASS.lsb )><% if core.sets > 1 %>, SET_FROM_TUSER = <( registers::SET_FROM_TUSER.lsb )><% endif %>;  // in CONTROL
    localparam COMMIT = <( registers::COMMIT.lsb )>, UNITY = <( registers::UNITY.lsb )>;  // in COMMAND
    localparam BUSY = <( registers::BUSY.lsb )>, EMPTY = <( registers::EMPTY.lsb )>, BANK = <( registers::BANK.lsb )>;  // in STATUS
    localparam TERM = <( registers::TERM.lsb )>, REGION = <( registers::REGION.lsb )>, INDEXED_SET = <( registers::INDEXED_SET.lsb )>;  // in COEF_INDEX

    // ---- Settings and coefficients ----

    reg [WORD_BITS-1:0] held_re;

    assign commit     = written[COMMAND] && write_data[COMMIT] && !write_data[UNITY];
    assign unity      = written[COMMAND] && write_data[UNITY];
    assign word_write = written[COEF_IM];
    assign new_word   = {write_data, held_re};

    always @(posedge clk) begin
<%- if several %>
        if (written[ANTENNA]) antenna <= write_data[<( core.antenna_bits() - 1 )>:0];
<%- endif %>
        if (written[CONTROL]) bypass<% call own() %> <= write_data[BYPASS];
<%- if core.sets > 1 %>
        if (written[CONTROL]) set_from_tuser<% call own() %> <= write_data[SET_FROM_TUSER];
<%- endif %>
        if (written[SET]) <% call own_set() %> <= write_data[0 +: SET_BITS];
        if (written[COEF_RE]) held_re <= write_data;
        if (written[COEF_INDEX]) begin
            set    <= write_data[INDEXED_SET +: STORED_BITS];
            region <= write_data[REGION +: REGION_BITS];
            term   <= write_data[TERM +: TERM_BITS];
        end
<%- for edge in 0..core.edges.len() %>
        if (written[EDGE<( edge )>]) edges[<% if edge > 1 %><( edge )>*<% endif %><% if edge > 0 %>EDGE_BITS<% else %>0<% endif %> +: EDGE_BITS] <= write_data[0 +: EDGE_BITS];
<%- endfor %>

        if (!resetn) begin
<%- if several %>
            antenna  <= 0;
<%- endif %>
            bypass   <= 0;
<%- if core.sets > 1 %>
            set_from_tuser <= 0;
<%- endif %>
            live_set <= 0;
            held_re  <= 0;
            set      <= 0;
            region   <= 0;
            term     <= 0;
<%- if !core.edges.is_empty() %>
            edges    <= <% call m::literals(core.edges) %>;
<%- endif %>
        end
    end

    // ---- Saturations ----

    wire [31:0]         saturations [0:ANTENNAS-1];
    wire [ANTENNAS-1:0] <% if !core.hardware().interrupt %>unused_<% endif %>saturating;

    genvar path;
    generate
        for (path = 0; path < ANTENNAS; path = path + 1) begin : g_path
            <( core.name )>_counter #(.EVENTS(LANES)) count_saturations (
                .clk(clk), .resetn(resetn), .clear(written[SATURATIONS]<% if several %> && antenna == path<% endif %>), .events(saturated[path*LANES +: LANES]),
                .counting(<% if !core.hardware().interrupt %>unused_<% endif %>saturating[path]), .count(saturations[path])
            );
        end
    endgenerate
<%- if core.hardware().interrupt %>

    // ---- The interrupt ----

    localparam IDLE = <( registers::interrupt::IDLE.lsb )>, SATURATED = <( registers::interrupt::SATURATED.lsb )>;  // in IRQ_STATUS and IRQ_MASK
    localparam [31:0] IRQ_BITS = 'h<( "{:08x}"|format(chain.interrupt_mask()) )>;  // those that this core has

    reg [31:0] happening, irq_status, irq_mask;
    reg        was_busy;

    always @(*) begin
        happening            = causes;
        happening[IDLE]      = was_busy && !busy;
        happening[SATURATED] = saturating != 0;
    end

    always @(posedge clk) begin
        was_busy   <= busy;
        irq_status <= ((written[IRQ_STATUS] ? irq_status & ~write_data : irq_status) | happening) & IRQ_BITS;
        launch_irq <= (irq_status & irq_mask) != 0;
        if (written[IRQ_MASK]) irq_mask <= write_data & IRQ_BITS;
        if (!resetn) begin
            was_busy   <= 1'b0;
            irq_status <= 0;
            irq_mask   <= 0;
            launch_irq <= 1'b0;
        end
    end
<%- endif %>

    // ---- Reading ----

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 0;
        values[ID] = 'h<( "{:08x}"|format(registers::ID_VALUE) )>;
        values[DESIGN] = 'h<( "{:08x}"|format(core.design_id) )>;
        values[CONTROL][BYPASS] = bypass<% call own() %>;
<%- if core.sets > 1 %>
        values[CONTROL][SET_FROM_TUSER] = set_from_tuser<% call own() %>;
<%- endif %>
        values[STATUS][BUSY] = busy;
        values[STATUS][EMPTY] = empty;
        values[STATUS][BANK +: BANK_BITS] = live_bank;
        values[SATURATIONS] = saturations[<% if several %>antenna<% else %>0<% endif %>];
<%- if several %>
        values[ANTENNA][<( core.antenna_bits() - 1 )>:0] = antenna;
<%- endif %>
        values[SET][0 +: SET_BITS] = <% call own_set() %>;
        values[COEF_INDEX][TERM +: TERM_BITS] = term;
        values[COEF_INDEX][REGION +: REGION_BITS] = region;
        values[COEF_INDEX][INDEXED_SET +: STORED_BITS] = set;
        values[COEF_RE] = stored_word[0 +: WORD_BITS];
        values[COEF_IM] = stored_word[WORD_BITS +: WORD_BITS];
<%- for edge in 0..core.edges.len() %>
        values[EDGE<( edge )>][0 +: EDGE_BITS] = edges[<% if edge > 1 %><( edge )>*<% endif %><% if edge > 0 %>EDGE_BITS<% else %>0<% endif %> +: EDGE_BITS];
<%- endfor %>
<%- if core.hardware().interrupt %>
        values[IRQ_STATUS] = irq_status;
        values[IRQ_MASK] = irq_mask;
<%- endif %>
    end

endmodule

`default_nettype wire

