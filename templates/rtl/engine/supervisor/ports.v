<%- import "macros.v" as m -%>
// The numbers that the supervisor reads from the rest of the engine, and those that it sets there.
//
// Each has its own format, and is moved into or out of the supervisor's <( REAL )>. Read latency: 2.
<% call m::preamble() %>

module <( core.name )>_ports #(
    parameter BITS      = <( REAL.bits )>,
    parameter SUM_BITS  = <( engine.plan.widths.sum )>,
    parameter READ_BITS = <( engine.read_bits() )>,
    parameter WRITTEN   = <( code.written_ports.len() )>
) (
    input  wire clk,
<% for port in engine.port_inputs() %>
    input  wire <( port.declared() )>,  // <( port.meaning )>
<%- endfor %>
<% for port in engine.written_by(Writer::Supervisor) %>
    output reg <( port.declared() )>,  // <( port.meaning )>
<%- endfor %>

    // The host's registers that the supervisor writes. They take their bits from `result`.
<%- for port in engine.tuned() %>
    output wire tune_<( port.signal )>,
<%- endfor %>

    input  wire [READ_BITS-1:0] read_port,
    input  wire [SUM_BITS-1:0]  sum_s1,  // the replay's sum whose number is in the low bits of read_port
    output reg  [BITS-1:0]      port_value,
    input  wire [WRITTEN-1:0]   write_port,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [BITS-1:0] result
    /* verilator lint_on UNUSEDSIGNAL */
);

    // ---- Reading: one of each group, and then one of the groups. The first group is the replay's sums ----

    localparam PLACE_BITS = <( Microcode::PLACE_BITS )>, FIRST = 1 << PLACE_BITS, GROUPS = <( code.read_groups() )>;
    localparam SUM_SHIFT  = <( REAL.fraction - formats::POWER_FRACTION )>;

    wire [BITS-1:0] values [FIRST:GROUPS*FIRST-1];
<% for port in engine.read_ports() %>
    assign values[<( (1 << Microcode::PLACE_BITS) + loop.index0 )>] = <( port.as_real() )>;
<%- endfor %>

    wire [BITS-1:0]                 picked_s1 [0:GROUPS-1];
    reg  [READ_BITS-PLACE_BITS-1:0] group_s1;

    assign picked_s1[0] = {{(BITS-SUM_BITS-SUM_SHIFT+1){sum_s1[SUM_BITS-1]}}, sum_s1[SUM_BITS-2:0], {SUM_SHIFT{1'b0}}};

    genvar spare, group;
    generate
        for (spare = FIRST + <( code.read_ports.len() )>; spare < GROUPS * FIRST; spare = spare + 1) begin : g_spare
            assign values[spare] = 0;
        end
        for (group = 1; group < GROUPS; group = group + 1) begin : g_group
            localparam [READ_BITS-PLACE_BITS-1:0] GROUP = group;
            reg [BITS-1:0] picked;

            always @(posedge clk) picked <= values[{GROUP, read_port[PLACE_BITS-1:0]}];

            assign picked_s1[group] = picked;
        end
    endgenerate

    always @(posedge clk) begin
        group_s1   <= read_port[READ_BITS-1:PLACE_BITS];
        port_value <= picked_s1[group_s1];
    end

    // ---- Writing ----
<% for port in engine.tuned() %>
    assign <( "{:<18}"|format(format!("tune_{}", port.signal)) )> = write_port[<( engine.write_index(port) )>];
<%- endfor %>

    always @(posedge clk) begin
<%- for port in engine.written_by(Writer::Supervisor) %>
        if (write_port[<( engine.write_index(port) )>]) <( port.signal )> <= result<( port.in_real() )>;
<%- endfor %>
    end

endmodule

`default_nettype wire

