<%- import "macros.v" as m -%>
// The engine's registers. README.md describes each. Settings can be written only while the core is not busy.
<% call m::preamble() %>

module <( core.name )>_engine_registers #(
    parameter WHITENING_BITS = <( engine.whitening_bits )>
) (
    input  wire        clk,
    input  wire        resetn,

    input  wire [<( registers::ADDRESS_BITS )>-1:0] address,
    input  wire        write,
    input  wire [31:0] write_data,
    output reg  [31:0] read_data,
    output reg         readable,
    output reg         writable,
    input  wire        busy,

    output reg         wanted,       // a block is to be learned from
    input  wire        block_done,
    input  wire        updated,
    input  wire [7:0]  events,
    input  wire [31:0] error_power,
    input  wire [15:0] active_count,
    output reg         new_threshold,
    output reg         new_gain,
    input  wire        retune,       // the engine sets the gain
    input  wire [35:0] retuned_gain,
<% for setting in engine.settings %>
    output reg  [<( setting.bits )>-1:0] <( setting.signal )>,
<%- endfor %>

    output reg                      whitening_write = 1'b0,
    output reg [WHITENING_BITS-1:0] whitening_index,
    output reg [39:0]               whitening_entry
);
<% for register in engine.registers %>
    localparam [<( registers::ADDRESS_BITS )>-1:0] <( "{:<15}"|format(register.name) )> = 'h<( "{:03x}"|format(register.offset) )>;
<%- endfor %>

    reg        running;
    reg [7:0]  status;
    reg [31:0] block_count, update_count;

    // ---- Decoding takes two clocks. Bit N of a vector is the register at ENGINE_COMMAND + 4 N ----

    localparam COUNT = <( engine.registers.len() )>;

    reg [COUNT-1:0] selected;
    reg             long_enough, short_enough, is_entry, has_entry;  // whether values are in range
    reg [COUNT-1:0] allowed;
    (* mem2reg *)
    reg [31:0]      values [0:COUNT-1];
    reg [31:0]      value;
    integer         decoded, cleared, merged;

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 32'd0;
        values[ENGINE_COMMAND[6:2]][0]   = running;
        values[ENGINE_STATUS[6:2]][7:0]  = status;
        values[BLOCK_COUNT[6:2]]         = block_count;
        values[UPDATE_COUNT[6:2]]        = update_count;
        values[ERROR_POWER[6:2]]         = error_power;
        values[ACTIVE_COUNT[6:2]][15:0]  = active_count;
        values[WHITENING_INDEX[6:2]][WHITENING_BITS-1:0] = whitening_index;
<%- for setting in engine.settings %>
        values[<( setting.register )>[6:2]][<( setting.bits )>-1:0] = <( setting.signal )>;
<%- endfor %>
        value = 32'd0;
        for (merged = 0; merged < COUNT; merged = merged + 1) value = value | {32{selected[merged]}} & values[merged];

        allowed = {COUNT{!busy}};
        {allowed[ENGINE_COMMAND[6:2]], allowed[ENGINE_STATUS[6:2]]} = 2'b11;
        {allowed[BLOCK_COUNT[6:2]], allowed[UPDATE_COUNT[6:2]], allowed[ERROR_POWER[6:2]], allowed[ACTIVE_COUNT[6:2]]} = 4'd0;
        allowed[BLOCK_LENGTH[6:2]]    = !busy && long_enough && short_enough;
        allowed[WHITENING_INDEX[6:2]] = !busy && is_entry;
        allowed[WHITENING_IM[6:2]]    = !busy && has_entry;
    end

    reg [COUNT-1:0] permitted;
    /* verilator lint_off UNUSEDSIGNAL */
    reg [COUNT-1:0] written = 0;
    /* verilator lint_on UNUSEDSIGNAL */

    always @(posedge clk) begin
        for (decoded = 0; decoded < COUNT; decoded = decoded + 1)
            selected[decoded] <= address == ENGINE_COMMAND + {decoded[9:0], 2'b00};
        long_enough  <= write_data >= <( registers::engine::SHORTEST_BLOCK )>;
        short_enough <= write_data <= <( engine.plan.longest_block )>;
        is_entry     <= write_data < <( engine.whitening_entries )>;
        has_entry    <= whitening_index < <( engine.whitening_entries )>;

        {read_data, readable}  <= {value, selected != 0};
        {permitted, writable}  <= {selected & allowed, (selected & allowed) != 0};
        written <= write && resetn ? permitted : 0;
    end

    // ---- Writing ----

    always @(posedge clk) begin
        new_threshold   <= written[THRESHOLD[6:2]];
        new_gain        <= written[GAIN_RE[6:2]] || written[GAIN_IM[6:2]];
        whitening_write <= written[WHITENING_IM[6:2]];

        status <= (written[ENGINE_STATUS[6:2]] ? status & ~write_data[7:0] : status) | events;
        if (block_done) {block_count, wanted} <= {block_count + 1'b1, running};
        if (updated) update_count <= update_count + 1'b1;
        if (written[ENGINE_COMMAND[6:2]]) {running, wanted} <= {write_data[0], write_data[0] || write_data[1]};
        if (retune) {gain_im, gain_re} <= retuned_gain;
<% for setting in engine.settings %>
        if (written[<( setting.register )>[6:2]]) <( setting.signal )> <= write_data[<( setting.bits )>-1:0];
<%- endfor %>

        if (whitening_write) whitening_index <= whitening_index + 1'b1;
        if (written[WHITENING_INDEX[6:2]]) whitening_index <= write_data[WHITENING_BITS-1:0];
        if (written[WHITENING_RE[6:2]]) whitening_entry[17:0] <= write_data[17:0];
        if (written[WHITENING_IM[6:2]]) whitening_entry[39:18] <= {write_data[27:24], write_data[17:0]};

        if (!resetn) begin
            {running, wanted, whitening_write, status, block_count, update_count, whitening_index, whitening_entry} <= 0;
<%- for setting in engine.settings %>
            <( "{:<12}"|format(setting.signal) )> <= <( setting.bits )>'d<( setting.value )>;
<%- endfor %>
        end
    end

endmodule

`default_nettype wire

