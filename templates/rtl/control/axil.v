<%- import "macros.v" as m -%>
// AXI4-Lite, one access at a time, turned into a plain register bus.
//
// `address` and `write_data` hold still from two clocks before `write` or the sampling of `read_data`, so the
// registers may take two clocks to decode them. A write that does not set all four strobes is refused.
<% call m::preamble() %>

module <( core.name )>_axil #(
    parameter ADDRESS_BITS = <( registers::ADDRESS_BITS )>
) (
    input  wire clk,
    input  wire resetn,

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

    output reg  [ADDRESS_BITS-1:0] address,
    output reg                     write = 1'b0,
    output reg  [31:0]             write_data,
    input  wire [31:0]             read_data,
    input  wire                    readable,  // with read_data
    input  wire                    writable   // with write
);

    reg [2:0] step;     // one-hot: the clocks between a request and its response
    reg       busy;
    reg       writing;  // this access, or else the last one: reads and writes take turns
    reg       whole;
    reg       refused;

    wire start_write = !busy && awvalid && wvalid && !(arvalid && writing);
    wire start_read  = !busy && arvalid && !start_write;
    wire unused_byte_address = ^{awaddr[1:0], araddr[1:0]};

    assign wready = awready;
    assign bresp  = {refused, 1'b0};
    assign rresp  = {refused, 1'b0};

    always @(posedge clk) begin
        if (awready) begin
            address    <= {awaddr[ADDRESS_BITS-1:2], 2'b00};
            write_data <= wdata;
            whole      <= &wstrb;
        end
        if (arready) address <= {araddr[ADDRESS_BITS-1:2], 2'b00};
        if (step[2]) begin
            refused <= writing ? !(write && writable) : !readable;
            rdata   <= read_data;
        end

        if (!resetn) begin
            awready <= 1'b0;
            arready <= 1'b0;
            bvalid  <= 1'b0;
            rvalid  <= 1'b0;
            write   <= 1'b0;
            busy    <= 1'b0;
            writing <= 1'b0;
            step    <= 0;
        end else begin
            awready <= start_write;
            arready <= start_read;
            step    <= {step[1:0], awready || arready};
            write   <= step[1] && writing && whole;
            bvalid  <= bvalid ? !bready : step[2] && writing;
            rvalid  <= rvalid ? !rready : step[2] && !writing;
            if (start_write || start_read) begin
                busy    <= 1'b1;
                writing <= start_write;
            end
            if ((bvalid && bready) || (rvalid && rready)) busy <= 1'b0;
        end
    end

endmodule

`default_nettype wire

