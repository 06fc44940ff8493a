<%- import "macros.v" as m -%>
<%- import "decoder.v" as d -%>
// The engine's registers. README.md describes each. Settings can be written only while the core is not busy.
<% call m::preamble() %>

module <( core.name )>_engine_registers #(
    parameter ADDRESS_BITS   = <( registers::ADDRESS_BITS )>,
    parameter EVENTS         = <( Event::ALL.len() )>,
    parameter INDEX_BITS     = <( engine.plan.widths.index )>,
    parameter WHITENING_BITS = <( engine.whitening_bits )>,
    parameter MANTISSA_BITS  = <( formats::MANTISSA.bits )>,
    parameter EXPONENT_BITS  = <( formats::EXPONENT_BITS )>
) (
    <% call d::bus_ports() %>
    input  wire                    busy,

    output reg               wanted,  // a block is to be recorded
    output reg               capturing,  // and not learned from
    input  wire              recorded,
    input  wire              block_done,
    input  wire              updated,
    input  wire [EVENTS-1:0] events,
    output reg               feedback_written,
    output reg               threshold_written,
<%- for port in engine.shown() %>
    input  wire              <( port.declared() )>,
<%- endfor %>
<% for setting in engine.settings %>
    output reg <( setting.declared() )>,
<%- endfor %>

    output reg  [INDEX_BITS-1:0] capture_index,
    output wire                  fetch,
    input  wire [31:0]           captured_input,
    input  wire [31:0]           captured_observed,
    input  wire [INDEX_BITS-1:0] input_count,
    input  wire [INDEX_BITS-1:0] observed_count,

    // The supervisor writes these from its result, as it tracks the feedback path.
<%- for port in engine.written_by(Writer::Both) %>
    input  wire tune_<( port.signal )>,
<%- endfor %>
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire <( REAL.bits|range )> result,
    /* verilator lint_on UNUSEDSIGNAL */

    output reg                                     whitening_write = 1'b0,
    output reg [WHITENING_BITS-1:0]                whitening_index,
    output reg [EXPONENT_BITS+2*MANTISSA_BITS-1:0] whitening_entry
);

    reg has_entry;  // whether WHITENING_INDEX has not run past the last

    <% call d::decode(engine.registers) %>

    localparam RUN = <( registers::engine::RUN.lsb )>, SINGLE_STEP = <( registers::engine::SINGLE_STEP.lsb )>, CAPTURE = <( registers::engine::CAPTURE.lsb )>;  // in ENGINE_COMMAND
    localparam EXPONENT = <( registers::engine::EXPONENT.lsb )>;  // in WHITENING_IM
    localparam WHITENING_ENTRIES = <( engine.whitening_entries )>;

    reg              running;
    reg [EVENTS-1:0] status;
    reg [31:0]       block_count, update_count;

    // ---- Reading ----

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 0;
        values[CAPTURE_INDEX][INDEX_BITS-1:0] = capture_index;
        values[CAPTURE_INPUT] = captured_input;
        values[CAPTURE_OBSERVED] = captured_observed;
        values[CAPTURE_INPUT_COUNT][INDEX_BITS-1:0] = input_count;
        values[CAPTURE_OBSERVED_COUNT][INDEX_BITS-1:0] = observed_count;
        values[ENGINE_COMMAND][RUN] = running;
        values[ENGINE_STATUS][EVENTS-1:0] = status;
        values[BLOCK_COUNT] = block_count;
        values[UPDATE_COUNT] = update_count;
        values[WHITENING_INDEX][WHITENING_BITS-1:0] = whitening_index;
<%- for port in engine.shown() %>
        values[<( port.name )>][<( port.bits - 1 )>:0] = <( port.signal )>;
<%- endfor %>
<%- for setting in engine.settings %>
<%- if setting.is_signed() %>
        values[<( setting.name )>] = {{<( 32 - setting.bits )>{<( setting.signal )>[<( setting.bits - 1 )>]}}, <( setting.signal )>};
<%- else %>
        values[<( setting.name )>][<( setting.bits - 1 )>:0] = <( setting.signal )>;
<%- endif %>
<%- endfor %>
    end

    // ---- Writing ----

    assign fetch = written[CAPTURE_INDEX];

    always @(posedge clk) begin
        has_entry         <= whitening_index < WHITENING_ENTRIES;
        threshold_written <= written[THRESHOLD];
        feedback_written  <= written[IMAGE_IM:DELAY] != 0;
        whitening_write   <= written[WHITENING_IM];

        status <= (written[ENGINE_STATUS] ? status & ~write_data[EVENTS-1:0] : status) | events;
        if (updated) update_count <= update_count + 1'b1;
        if (block_done) begin
            block_count <= block_count + 1'b1;
            wanted      <= running;
        end
        if (capturing && recorded) wanted <= 1'b0;
        if (written[ENGINE_COMMAND]) begin
            running   <= write_data[RUN];
            wanted    <= write_data[RUN] || write_data[SINGLE_STEP] || write_data[CAPTURE];
            capturing <= write_data[CAPTURE] && !write_data[RUN];
        end
        if (written[CAPTURE_INDEX]) capture_index <= write_data[INDEX_BITS-1:0];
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
            capturing       <= 1'b0;
            capture_index   <= 0;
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

