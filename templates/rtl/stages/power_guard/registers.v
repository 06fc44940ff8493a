<%- import "macros.v" as m -%>
<%- import "decoder.v" as d -%>
// The registers of the power guard. README.md describes each.
<% call m::preamble() %>

module <( core.name )>_power_guard_registers #(
    parameter ADDRESS_BITS = <( registers::ADDRESS_BITS )>
) (
    <% call d::bus_ports() %>

    output reg         mutes,
    output reg  [31:0] limit,
    output wire        restart,
    output wire        clear,
    input  wire        tripped,
    input  wire [31:0] mean_power
);

    <% call d::decode(map) %>

    // ---- Settings ----

    localparam MUTE = <( registers::power_guard::MUTE.lsb )>, TRIPPED = <( registers::power_guard::TRIPPED.lsb )>;  // in GUARD_CONTROL and GUARD_STATUS

    assign clear   = written[GUARD_STATUS] && write_data[TRIPPED];
    assign restart = written[GUARD_LIMIT] || clear;

    always @(posedge clk) begin
        if (written[GUARD_CONTROL]) mutes <= write_data[MUTE];
        if (written[GUARD_LIMIT]) limit <= write_data;
        if (!resetn) begin
            mutes <= 1'b<( u8::from(guard.settings.action == GuardAction::Mute) )>;
            limit <= <( guard.limit_code() )>;  // <( guard.settings.limit_dbfs )> dBFS
        end
    end

    // ---- Reading ----

    always @(*) begin
        for (cleared = 0; cleared < COUNT; cleared = cleared + 1) values[cleared] = 0;
        values[GUARD_CONTROL][MUTE] = mutes;
        values[GUARD_STATUS][TRIPPED] = tripped;
        values[GUARD_LIMIT] = limit;
        values[GUARD_POWER] = mean_power;
    end

endmodule

`default_nettype wire

