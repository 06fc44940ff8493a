<%- import "macros.v" as m -%>
// The numbers that the supervisor reads from the rest of the engine, and those that it sets there.
//
// Each has its own format, and is moved into or out of the supervisor's <( REAL )>. Read latency: 2.
<% call m::preamble() %>

module <( core.name )>_ports #(
    parameter BITS      = <( REAL.bits )>,
    parameter READ_BITS = <( engine.read_bits() )>,
    parameter WRITTEN   = <( code.written_ports.len() )>
) (
    input  wire clk,
    input  wire resetn,
<% for port in engine.port_inputs() %>
    input  wire <( port.declared() )>,  // <( port.meaning )>
<%- endfor %>
<% for port in engine.written_by(Writer::Supervisor) %>
    output reg <( port.declared() )>,  // <( port.meaning )>
<%- endfor %>

    // The host's registers that the supervisor writes too. They take their bits from `result`.
<%- for port in engine.written_by(Writer::Both) %>
    output wire tune_<( port.signal )>,
<%- endfor %>

    input  wire [READ_BITS-1:0] read_port,
    output reg  [BITS-1:0]      port_value,
    input  wire [WRITTEN-1:0]   write_port,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire [BITS-1:0] result
    /* verilator lint_on UNUSEDSIGNAL */
);

    // ---- Reading: one of each group, and then one of the groups ----

    localparam PLACE_BITS = READ_BITS / 2, GROUPS = 1 << (READ_BITS - PLACE_BITS);

    wire [BITS-1:0] values [0:(1<<READ_BITS)-1];
<% for port in engine.read_ports() %>
    assign values[<( "{:>2}"|format(loop.index0) )>] = <( port.as_real() )>;
<%- endfor %>

    wire [GROUPS*BITS-1:0]          picked_s1;
    reg  [READ_BITS-PLACE_BITS-1:0] group_s1;

    genvar spare, group;
    generate
        for (spare = <( code.read_ports.len() )>; spare < (1 << READ_BITS); spare = spare + 1) begin : g_spare
            assign values[spare] = 0;
        end
        for (group = 0; group < GROUPS; group = group + 1) begin : g_group
            localparam [READ_BITS-PLACE_BITS-1:0] GROUP = group;
            reg [BITS-1:0] picked;

            always @(posedge clk) picked <= values[{GROUP, read_port[PLACE_BITS-1:0]}];

            assign picked_s1[group*BITS +: BITS] = picked;
        end
    endgenerate

    always @(posedge clk) begin
        group_s1   <= read_port[READ_BITS-1:PLACE_BITS];
        port_value <= picked_s1[group_s1*BITS +: BITS];
    end

    // ---- Writing ----
<% for port in engine.written_by(Writer::Both) %>
    assign <( "{:<13}"|format(format!("tune_{}", port.signal)) )> = write_port[<( engine.write_index(port) )>];
<%- endfor %>

    always @(posedge clk) begin
<%- for port in engine.written_by(Writer::Supervisor) %>
        if (write_port[<( engine.write_index(port) )>]) <( port.signal )> <= result<( port.in_real() )>;
<%- endfor %>

        // The host can read these before the first block.
        if (!resetn) begin
            error_power   <= 0;
            aligned_error <= 0;
            active_count  <= 0;
        end
    end

endmodule

`default_nettype wire

