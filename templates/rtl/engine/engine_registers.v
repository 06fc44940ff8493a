<%- import "macros.v" as m -%>
// The engine's registers. README.md describes each. Settings can be written only while the core is not busy.
<% call m::preamble() %>

module <( core.name )>_engine_registers #(
    parameter ADDRESS_BITS   = <( registers::ADDRESS_BITS )>,
    parameter EVENTS         = <( Event::ALL.len() )>,
    parameter WHITENING_BITS = <( engine.whitening_bits )>,
    parameter MANTISSA_BITS  = <( formats::MANTISSA.bits )>,
    parameter EXPONENT_BITS  = <( formats::EXPONENT_BITS )>
) (
    input  wire clk,
    input  wire resetn,

    input  wire [ADDRESS_BITS-1:0] address,
    input  wire                    write,
    input  wire [31:0]             write_data,
    output reg  [31:0]             read_data,
    output reg                     readable,
    output reg                     writable,
    input  wire                    busy,

    output reg               wanted,  // a block is to be learned from
    input  wire              block_done,
    input  wire              updated,
    input  wire [EVENTS-1:0] events,
    output reg               feedback_written,
    output reg               threshold_written,
<%- for port in engine.shown() %>
    input  wire <( port.declared() )>,
<%- endfor %>
<% for setting in engine.settings %>
    output reg  <( setting.declared() )>,
<%- endfor %>

    // The supervisor writes these from its result, as it tracks the feedback path.
<%- for port in engine.written_by(Writer::Both) %>
    input  wire tune_<( port.signal )>,
<%- endfor %>
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [<( REAL.bits - 1 )>:0] result,
    /* verilator lint_on UNUSEDSIGNAL */

    output reg                                     whitening_write = 1'b0,
    output reg [WHITENING_BITS-1:0]                whitening_index,
    output reg [EXPONENT_BITS+2*MANTISSA_BITS-1:0] whitening_entry
);

    // The registers follow each other, 4 bytes apart. A vector has one bit for each.
    localparam [ADDRESS_BITS-1:0] FIRST_ADDRESS = 'h<( "{:03x}"|format(registers::engine::COMMAND) )>;
    localparam COUNT = <( engine.registers.len() )>;
<% for register in engine.registers %>
    localparam <( "{:<15}"|format(register.name) )> = <( loop.index0 )>;
<%- endfor %>

    localparam RUN = <( registers::engine::RUN.lsb )>, SINGLE_STEP = <( registers::engine::SINGLE_STEP.lsb )>;  // in ENGINE_COMMAND
    localparam EXPONENT = <( registers::engine::EXPONENT.lsb )>;  // in WHITENING_IM

    reg              running;
    reg [EVENTS-1:0] status;
    reg [31:0]       block_count, update_count;

    // ---- Decoding takes two clocks ----

    reg [COUNT-1:0] selected, allowed, permitted;
    /* verilator lint_off UNUSEDSIGNAL */
    reg [COUNT-1:0] written = 0;
    /* verilator lint_on UNUSEDSIGNAL */
    reg             is_length, is_range, is_entry, has_entry;  // whether values are in range
    (* mem2reg *)
    reg [31:0]      values [0:COUNT-1];
    reg [31:0]      value;
    integer         decoded, cleared, merged;

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 32'd0;
        values[ENGINE_COMMAND][RUN] = running;
        values[ENGINE_STATUS][EVENTS-1:0] = status;
        values[BLOCK_COUNT] = block_count;
        values[UPDATE_COUNT] = update_count;
        values[WHITENING_INDEX][WHITENING_BITS-1:0] = whitening_index;
<%- for port in engine.shown() %>
        values[<( port.name )>][<( port.bits - 1 )>:0] = <( port.signal )>;
<%- endfor %>
<%- for setting in engine.settings %>
        values[<( setting.name )>][<( setting.bits - 1 )>:0] = <( setting.signal )>;
<%- endfor %>
        value = 32'd0;
        for (merged = 0; merged < COUNT; merged = merged + 1) value = value | ({32{selected[merged]}} & values[merged]);

        allowed = {COUNT{!busy}};
        allowed[ENGINE_COMMAND] = 1'b1;
        allowed[ENGINE_STATUS] = 1'b1;
<%- for register in engine.registers %><% if register.access == "r" %>
        allowed[<( register.name )>] = 1'b0;
<%- endif %><% endfor %>
        allowed[BLOCK_LENGTH] = !busy && is_length;
        allowed[DELAY_RANGE] = !busy && is_range;
        allowed[WHITENING_INDEX] = !busy && is_entry;
        allowed[WHITENING_IM] = !busy && has_entry;
    end

    always @(posedge clk) begin
        for (decoded = 0; decoded < COUNT; decoded = decoded + 1)
            selected[decoded] <= address == FIRST_ADDRESS + {decoded[ADDRESS_BITS-3:0], 2'b00};
        is_length <= write_data >= <( EnginePlan::SHORTEST_BLOCK )> && write_data <= <( engine.plan.longest_block )>;
        is_range  <= write_data >= <( EnginePlan::SHORTEST_RANGE )> && write_data <= <( engine.plan.size(Port::DelayRange) )>;
        is_entry  <= write_data < <( engine.whitening_entries )>;
        has_entry <= whitening_index < <( engine.whitening_entries )>;

        read_data <= value;
        readable  <= selected != 0;
        permitted <= selected & allowed;
        writable  <= (selected & allowed) != 0;
        written   <= write && resetn ? permitted : {COUNT{1'b0}};
    end

    // ---- Writing ----

    always @(posedge clk) begin
        threshold_written <= written[THRESHOLD];
        feedback_written  <= written[IMAGE_IM:DELAY] != 0;
        whitening_write   <= written[WHITENING_IM];

        status <= (written[ENGINE_STATUS] ? status & ~write_data[EVENTS-1:0] : status) | events;
        if (updated) update_count <= update_count + 1'b1;
        if (block_done) begin
            block_count <= block_count + 1'b1;
            wanted      <= running;
        end
        if (written[ENGINE_COMMAND]) begin
            running <= write_data[RUN];
            wanted  <= write_data[RUN] || write_data[SINGLE_STEP];
        end
<% for port in engine.written_by(Writer::Both) %>
        if (tune_<( port.signal )>) <( port.signal )> <= result<( port.in_real() )>;
<%- endfor %>
<% for setting in engine.settings %>
        if (written[<( setting.name )>]) <( setting.signal )> <= write_data[<( setting.bits - 1 )>:0];
<%- endfor %>

        if (whitening_write) whitening_index <= whitening_index + 1'b1;
        if (written[WHITENING_INDEX]) whitening_index <= write_data[WHITENING_BITS-1:0];
        if (written[WHITENING_RE]) whitening_entry[0 +: MANTISSA_BITS] <= write_data[0 +: MANTISSA_BITS];
        if (written[WHITENING_IM]) begin
            whitening_entry[MANTISSA_BITS +: MANTISSA_BITS]   <= write_data[0 +: MANTISSA_BITS];
            whitening_entry[2*MANTISSA_BITS +: EXPONENT_BITS] <= write_data[EXPONENT +: EXPONENT_BITS];
        end

        if (!resetn) begin
            running         <= 1'b0;
            wanted          <= 1'b0;
            status          <= 0;
            block_count     <= 0;
            update_count    <= 0;
            whitening_write <= 1'b0;
            whitening_index <= 0;
            whitening_entry <= 0;
<%- for setting in engine.settings %>
            <( "{:<15}"|format(setting.signal) )> <= <( setting.bits )>'d<( setting.reset )>;
<%- endfor %>
        end
    end

endmodule

`default_nettype wire

