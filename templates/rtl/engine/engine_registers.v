<%- import "macros.v" as m -%>
<%- import "decoder.v" as d -%>
<%- let several = core.antennas > 1 -%>
<%- macro of(signal, antenna) -%>
<( signal )><% if several %>_of[<( antenna )>]<% endif %>
<%- endmacro -%>
<%- macro for_host(port) -%>
<% if port.is_for_antenna %><% call of(port.signal, "host_antenna") %><% else %><( port.signal )><% endif %>
<%- endmacro -%>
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
    input  wire <( engine.plan.widths.set|range )>      block_set,
<%- if several %>
    input  wire <( core.antenna_bits()|range )>      host_antenna,  // whose registers the bus reaches
    input  wire <( core.antenna_bits()|range )>      antenna,       // whose the engine works with
    output reg               running,
    output reg  <( ObservationReceiver::SETTLING_BITS|range )>      settling_clocks,
<%- endif %>
<% for setting in engine.settings %>
    output <% if several && setting.is_for_antenna %>wire<% else %>reg <% endif %> <( setting.declared() )>,
<%- endfor %>

    output reg  [INDEX_BITS-1:0] capture_index,
    output wire                  fetch,
    input  wire [31:0]           captured_input,
    input  wire [31:0]           captured_observed,
    input  wire [INDEX_BITS-1:0] input_count,
    input  wire [INDEX_BITS-1:0] observed_count,

    // The supervisor writes these from its result.
<%- for port in engine.tuned() %>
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
<%- if several %>
    localparam ANTENNAS = <( core.antennas )>;

    integer each;

    // Each antenna has its own of these.
    (* mem2reg *) reg [EVENTS-1:0] status_of [0:ANTENNAS-1];
    (* mem2reg *) reg [31:0]  block_count_of [0:ANTENNAS-1];
    (* mem2reg *) reg [31:0]  update_count_of [0:ANTENNAS-1];
<%- for port in engine.tuned() %>
    (* mem2reg *) reg <( port.declared() )>_of [0:ANTENNAS-1];
<%- endfor %>
<% for port in engine.written_by(Writer::Both) %>
    assign <( "{:<8}"|format(port.signal) )> = <( port.signal )>_of[antenna];
<%- endfor %>
<%- else %>

    reg              running;
    reg [EVENTS-1:0] status;
    reg [31:0]       block_count, update_count;
<%- for port in engine.written_by(Writer::Report) %>
    reg <( port.declared() )>;
<%- endfor %>
<%- endif %>

    // ---- Reading ----

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 0;
        values[CAPTURE_INDEX][INDEX_BITS-1:0] = capture_index;
        values[CAPTURE_INPUT] = captured_input;
        values[CAPTURE_OBSERVED] = captured_observed;
        values[CAPTURE_INPUT_COUNT][INDEX_BITS-1:0] = input_count;
        values[CAPTURE_OBSERVED_COUNT][INDEX_BITS-1:0] = observed_count;
        values[ENGINE_COMMAND][RUN] = running;
        values[ENGINE_STATUS][EVENTS-1:0] = <% call of("status", "host_antenna") %>;
        values[BLOCK_COUNT] = <% call of("block_count", "host_antenna") %>;
        values[UPDATE_COUNT] = <% call of("update_count", "host_antenna") %>;
        values[WHITENING_INDEX][WHITENING_BITS-1:0] = whitening_index;
<%- if several %>
        values[SETTLING_CLOCKS][<( ObservationReceiver::SETTLING_BITS - 1 )>:0] = settling_clocks;
<%- endif %>
<%- for port in engine.shown() %>
        values[<( port.name )>][<( port.bits - 1 )>:0] = <% call for_host(port) %>;
<%- endfor %>
<%- for setting in engine.settings %>
<%- if setting.is_signed() %>
        values[<( setting.name )>] = {{<( 32 - setting.bits )>{<% call for_host(setting) %>[<( setting.bits - 1 )>]}}, <% call for_host(setting) %>};
<%- else %>
        values[<( setting.name )>][<( setting.bits - 1 )>:0] = <% call for_host(setting) %>;
<%- endif %>
<%- endfor %>
    end

    // ---- Writing ----

    assign fetch = written[CAPTURE_INDEX];

    // The host and the supervisor never write at the same time, so registers of one format share the choice between them.
    wire is_tuning = <% for port in engine.written_by(Writer::Both) %><% if !loop.first %> ||<% if loop.index0 % 7 == 0 %>
                    <% endif %> <% endif %>tune_<( port.signal )><% endfor %>;
<%- if several %>
    wire <( core.antenna_bits()|range )> tuned_antenna = is_tuning ? antenna : host_antenna;
<%- endif %>

    always @(posedge clk) begin
        has_entry         <= whitening_index < WHITENING_ENTRIES;
        threshold_written <= written[THRESHOLD];
        feedback_written  <= written[IMAGE_IM:DELAY] != 0;
        whitening_write   <= written[WHITENING_IM];
<% if several %>
        for (each = 0; each < ANTENNAS; each = each + 1)
            status_of[each] <= (written[ENGINE_STATUS] && host_antenna == each[<( core.antenna_bits() - 1 )>:0] ? status_of[each] & ~write_data[EVENTS-1:0] : status_of[each])
                | (antenna == each[<( core.antenna_bits() - 1 )>:0] ? events : {EVENTS{1'b0}});
        if (written[SETTLING_CLOCKS]) settling_clocks <= write_data[<( ObservationReceiver::SETTLING_BITS - 1 )>:0];
<%- else %>
        status <= (written[ENGINE_STATUS] ? status & ~write_data[EVENTS-1:0] : status) | events;
<%- endif %>
        if (updated) <% call of("update_count", "antenna") %> <= <% call of("update_count", "antenna") %> + 1'b1;
        if (block_done) <% call of("block_count", "antenna") %> <= <% call of("block_count", "antenna") %> + 1'b1;
        if (block_done) wanted <= running;
        if (capturing && recorded) wanted <= 1'b0;
        if (written[ENGINE_COMMAND]) begin
            running   <= write_data[RUN];
            wanted    <= write_data[RUN] || write_data[SINGLE_STEP] || write_data[CAPTURE];
            capturing <= write_data[CAPTURE] && !write_data[RUN];
        end
        if (written[CAPTURE_INDEX]) capture_index <= write_data[INDEX_BITS-1:0];
<% for port in engine.written_by(Writer::Report) %>
        if (tune_<( port.signal )>) <% call of(port.signal, "antenna") %> <= result<( port.in_real() )>;
<%- endfor %>
<%- for setting in engine.settings %>
<%- if setting.is_for_antenna %>
        if (written[<( setting.name )>] || tune_<( setting.signal )>) <% call of(setting.signal, "tuned_antenna") %> <= is_tuning ? result<( setting.in_real() )> : write_data[<( setting.bits - 1 )>:0];
<%- else %>
        if (written[<( setting.name )>]) <( setting.signal )> <= write_data[<( setting.bits - 1 )>:0];
<%- endif %>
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
            whitening_write <= 1'b0;
            whitening_index <= 0;
            whitening_entry <= 0;
<%- for setting in engine.settings %>
<%- if !setting.is_for_antenna %>
            <( "{:<15}"|format(setting.signal) )> <= <( setting.bits )>'d<( setting.reset )>;
<%- endif %>
<%- endfor %>
<%- let indent %>
<%- if several %><% let indent = "    " %>
            settling_clocks <= <( engine.plan.receiver.settling_clocks )>;
            for (each = 0; each < ANTENNAS; each = each + 1) begin
<%- else %><% let indent = "" %>
<%- endif %>
<%- for signal in ["status", "block_count", "update_count"] %>
            <( indent )><% call of(signal, "each") %> <= 0;
<%- endfor %>
<%- for port in engine.tuned() %>
            <( indent )><% call of(port.signal, "each") %> <= <( port.bits )>'d<( port.reset )>;
<%- endfor %>
<%- if several %>
            end
<%- endif %>
        end
    end

endmodule

`default_nettype wire

