<%- import "macros.v" as m -%>
// AXI4-Lite in a clock of its own, one access at a time, turned into the plain register bus of the core's clock.
//
// A request and its answer cross in a four-phase handshake, which neither reset cuts short. Registers that another
// clock samples begin with `launch_`, for the constraints.
//
// The bus never hangs. While the core is in reset or has no clock, a read gives all ones and a write is refused.
<% call m::preamble() %>

module <( core.name )>_bus_crossing #(
    parameter ADDRESS_BITS  = <( registers::ADDRESS_BITS )>,
    parameter PATIENCE_BITS = 12  // log2 of the bus clocks that the core has to answer
) (
    input  wire bus_clk,
    input  wire bus_resetn,

    input  wire [ADDRESS_BITS-1:0] awaddr,
    input  wire                    awvalid,
    output reg                     awready,
    input  wire [31:0]             wdata,
    input  wire [3:0]              wstrb,
    input  wire                    wvalid,
    output wire                    wready,
    output wire [1:0]              bresp,
    output reg                     bvalid,
    input  wire                    bready,
    input  wire [ADDRESS_BITS-1:0] araddr,
    input  wire                    arvalid,
    output reg                     arready,
    output reg  [31:0]             rdata,
    output wire [1:0]              rresp,
    output reg                     rvalid,
    input  wire                    rready,

    input  wire clk,
    input  wire resetn,

    output reg  [ADDRESS_BITS-1:0] address,  // both from two clocks before `write` or the sampling of `read_data`
    output reg  [31:0]             write_data,
    output reg                     write = 1'b0,
    input  wire [31:0]             read_data,
    input  wire                    readable,
    input  wire                    writable
);

    localparam [31:0] NO_ANSWER = ~32'd0;

    reg                     launch_request = 1'b0, launch_answer = 1'b0;
    reg                     launch_writing, launch_whole, launch_refused;
    reg  [ADDRESS_BITS-1:2] launch_address;
    reg  [31:0]             launch_write_data, launch_read_data;
    wire                    requested, answered;

    <( core.name )>_synchroniser see_request (.clk(clk), .in(launch_request), .out(requested));
    <( core.name )>_synchroniser see_answer (.clk(bus_clk), .in(launch_answer), .out(answered));

    // ---- In the bus's clock ----

    reg [PATIENCE_BITS:0] waited = 0;
    reg                   busy, waiting, refused;
    reg                   writing;  // this access, or else the last one: reads and writes take turns

    wire is_free     = !launch_request && !answered;
    wire is_silent   = waited[PATIENCE_BITS] && !is_free;
    wire may_start   = !busy && (is_free || is_silent);
    wire start_write = may_start && awvalid && wvalid && !(arvalid && writing);
    wire start_read  = may_start && arvalid && !start_write;
    wire taken       = bus_resetn && (awready || arready);
    wire launches    = taken && is_free;
    wire returns     = waiting && answered;
    wire responds    = returns || (waiting && is_silent) || (taken && !is_free);
    wire unused_byte_address = ^{awaddr[1:0], araddr[1:0]};

    assign wready = awready;
    assign bresp  = {refused, 1'b0};
    assign rresp  = {refused, 1'b0};

    always @(posedge bus_clk) begin
        launch_request <= launches || (launch_request && !answered);
        if (launches) begin
            launch_writing    <= writing;
            launch_whole      <= &wstrb;
            launch_address    <= writing ? awaddr[ADDRESS_BITS-1:2] : araddr[ADDRESS_BITS-1:2];
            launch_write_data <= writing ? wdata : 32'd0;
        end
        if (is_free) waited <= 0;
        else if (!is_silent) waited <= waited + 1'b1;

        awready <= start_write;
        arready <= start_read;
        waiting <= launches || (waiting && !responds);
        bvalid  <= bvalid ? !bready : responds && writing;
        rvalid  <= rvalid ? !rready : responds && !writing;
        if (responds) begin
            refused <= returns ? launch_refused : writing;
            rdata   <= returns ? launch_read_data : NO_ANSWER;
        end
        if (start_write || start_read) begin
            busy    <= 1'b1;
            writing <= start_write;
        end
        if ((bvalid && bready) || (rvalid && rready)) busy <= 1'b0;

        if (!bus_resetn) begin
            awready <= 1'b0;
            arready <= 1'b0;
            waiting <= 1'b0;
            bvalid  <= 1'b0;
            rvalid  <= 1'b0;
            busy    <= 1'b0;
            writing <= 1'b0;
        end
    end

    // ---- In the core's clock ----

    reg [2:0] step = 0;  // one-hot: the clocks between a request and its answer

    wire begins = requested && !launch_answer && step == 0;

    always @(posedge clk) begin
        step          <= {step[1:0], begins};
        write         <= step[1] && launch_writing && launch_whole;
        launch_answer <= step[2] || (launch_answer && requested);
        if (begins) begin
            address    <= {launch_address, 2'b00};
            write_data <= launch_write_data;
        end
        if (step[2]) begin
            launch_refused   <= launch_writing ? !(write && writable && resetn) : !readable && resetn;
            launch_read_data <= resetn ? read_data : NO_ANSWER;
        end
    end

endmodule

`default_nettype wire

