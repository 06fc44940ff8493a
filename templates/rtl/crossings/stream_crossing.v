<%- import "macros.v" as m -%>
// A queue from one clock into another, whose reader takes a beat in every clock.
//
// The counts cross in Gray code. Registers that another clock samples begin with `launch_`, for the constraints.
// It needs no reset: from any state the reader catches up with the writer.
<% call m::preamble() %>

module <( core.name )>_stream_crossing #(
    parameter BITS         = <( core.beat_bits() )>,
    parameter ADDRESS_BITS = 4
) (
    input  wire            in_clk,
    input  wire            in_valid,
    output wire            in_ready,
    input  wire [BITS-1:0] in_data,

    input  wire            out_clk,
    output reg             out_valid = 1'b0,
    output wire [BITS-1:0] out_data
);

    localparam [ADDRESS_BITS:0] DEPTH = 1 << ADDRESS_BITS;

    function [ADDRESS_BITS:0] gray(input [ADDRESS_BITS:0] count);
        gray = count ^ (count >> 1);
    endfunction

    <% call m::distributed_ram() %>
    reg [BITS-1:0] launch_beats [0:DEPTH-1];

    // The top bit of a count is the same in binary, and is stored only in the Gray count. Synthesis would merge two
    // such registers, and might keep the name that the constraints do not know.
    reg  [ADDRESS_BITS-1:0] write_address = 0, read_address = 0;
    reg  [ADDRESS_BITS:0]   launch_written = 0, launch_read = 0;
    wire [ADDRESS_BITS:0]   seen_written, seen_read;

    // ---- The writer ----

    wire                  takes = in_valid && in_ready;
    wire [ADDRESS_BITS:0] written = {launch_written[ADDRESS_BITS], write_address};
    wire [ADDRESS_BITS:0] next_written = takes ? written + 1'b1 : written;

    assign in_ready = (launch_written ^ seen_read) != gray(DEPTH);

    <( core.name )>_synchroniser #(.BITS(ADDRESS_BITS + 1)) see_read (.clk(in_clk), .in(launch_read), .out(seen_read));

    always @(posedge in_clk) begin
        if (takes) launch_beats[write_address] <= in_data;
        write_address  <= next_written[ADDRESS_BITS-1:0];
        launch_written <= gray(next_written);
    end

    // ---- The reader ----

    wire                  gives = launch_read != seen_written;
    wire [ADDRESS_BITS:0] read = {launch_read[ADDRESS_BITS], read_address};
    wire [ADDRESS_BITS:0] next_read = gives ? read + 1'b1 : read;

    <( core.name )>_synchroniser #(.BITS(ADDRESS_BITS + 1)) see_written (.clk(out_clk), .in(launch_written), .out(seen_written));

    // The constraints name it, so it must not move into the memory or into a multiplier.
    (* DONT_TOUCH = "TRUE", preserve *)
    reg [BITS-1:0] landed_beat;

    assign out_data = landed_beat;

    always @(posedge out_clk) begin
        if (gives) landed_beat <= launch_beats[read_address];
        out_valid    <= gives;
        read_address <= next_read[ADDRESS_BITS-1:0];
        launch_read  <= gray(next_read);
    end

endmodule

`default_nettype wire

