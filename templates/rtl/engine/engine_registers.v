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
    output wire        writable,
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

    // ---- Decoding, a clock ahead of the access ----

    reg allowed, is_setting;
    reg [<( engine.registers.len() )>-1:0] selected;  // bit N is the register at ENGINE_COMMAND + 4 N
    integer each;

    always @(posedge clk) begin
        for (each = 0; each < <( engine.registers.len() )>; each = each + 1) selected[each] <= address == ENGINE_COMMAND + {each[9:0], 2'b00};

        {readable, allowed, is_setting} <= 3'b111;
        read_data <= 32'd0;
        case (address)
            ENGINE_COMMAND:  {is_setting, read_data[0]} <= {1'b0, running};
            ENGINE_STATUS:   {is_setting, read_data[7:0]} <= {1'b0, status};
            BLOCK_COUNT:     {allowed, read_data} <= {1'b0, block_count};
            UPDATE_COUNT:    {allowed, read_data} <= {1'b0, update_count};
            ERROR_POWER:     {allowed, read_data} <= {1'b0, error_power};
            ACTIVE_COUNT:    {allowed, read_data[15:0]} <= {1'b0, active_count};
<%- for setting in engine.settings %>
            <( "{:<16}"|format(setting.label()) )> read_data[<( setting.bits )>-1:0] <= <( setting.signal )>;
<%- endfor %>
            WHITENING_INDEX: {allowed, read_data[WHITENING_BITS-1:0]} <= {write_data < <( engine.whitening_entries )>, whitening_index};
            WHITENING_RE:    ;
            WHITENING_IM:    allowed <= whitening_index < <( engine.whitening_entries )>;
            default:         {readable, allowed} <= 2'b00;
        endcase
        if (address == BLOCK_LENGTH) allowed <= write_data >= <( registers::engine::SHORTEST_BLOCK )> && write_data <= <( engine.plan.longest_block )>;
    end

    assign writable = allowed && !(is_setting && busy);

    // ---- Writing ----

    /* verilator lint_off UNUSEDSIGNAL */
    wire [<( engine.registers.len() )>-1:0] written = write && writable ? selected : 0;
    /* verilator lint_on UNUSEDSIGNAL */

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

